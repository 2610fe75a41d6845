import { Vocabulary, tfidf } from "@shoal/text";

const { matrix, terms, vocabulary } = tfidf(["The cat sat.", "A dog barked.", "Cats purr."]);
const later = Vocabulary.load(await vocabulary.save()).transform(["The dog sat."]);
console.log(terms, matrix.columns, later.values);
