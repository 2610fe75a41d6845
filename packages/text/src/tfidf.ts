import type { SparsePoints } from "@shoal/data";
import { invalidInput, invalidOption } from "@shoal/data/internal";
import { chiSquared, countTerms, weigh } from "./counts.js";
import { type TfidfOptions, checkFitOptions, defaultMinDocuments } from "./options.js";
import { bucketOf } from "./tokens.js";
import { Vocabulary } from "./vocabulary.js";
import { LATEST_EDITION } from "./word-rules.js";

export interface TfidfResult {
  /** A row for each document. One with no terms is all zero. */
  readonly matrix: SparsePoints;
  readonly terms: readonly string[];
  readonly vocabulary: Vocabulary;
}

/**
 * Turns documents into sparse rows that every algorithm takes as points.
 *
 * @example
 * const { matrix, terms } = tfidf(["the cat sat", "a dog barked"]);
 */
export function tfidf(texts: Iterable<string>, options?: TfidfOptions): TfidfResult {
  const { minDocuments, maxDocumentShare, maxTerms, truth, ...given } = checkFitOptions(options);
  const settings = { ...given, wordRules: LATEST_EDITION };
  const { hashing, weighting } = settings;
  if (truth && maxTerms === undefined)
    throw invalidOption(
      "maxTerms",
      "the number of terms to choose by their known labels",
      maxTerms,
    );
  const seen = new Map<string, number>();
  const counts = countTerms(texts, settings, (term) => {
    if (hashing) return bucketOf(term, hashing);
    if (!seen.has(term)) seen.set(term, seen.size);
    return seen.get(term) ?? -1;
  });
  const documents = counts.indptr.length - 1;
  if (documents === 0) throw invalidInput("there are no documents (0 rows)", 0);
  if (truth && truth.length !== documents)
    throw invalidInput(
      `there are ${truth.length} known labels for ${documents} documents`,
      truth.length,
    );

  const frequencies = new Float64Array(hashing ?? seen.size);
  for (const column of counts.columns) frequencies[column]++;
  const least = minDocuments ?? defaultMinDocuments(documents);
  let kept = [...frequencies.keys()].filter(
    (column) => frequencies[column] >= least && frequencies[column] <= maxDocumentShare * documents,
  );
  if (maxTerms !== undefined) {
    const scores = truth ? chiSquared(counts, frequencies.length, truth) : frequencies;
    kept = kept.sort((a, b) => scores[b] - scores[a]).slice(0, maxTerms);
  }
  if (kept.length === 0)
    throw invalidInput(
      `no term is left of the ${documents} documents: see stopWords, minDocuments and maxDocumentShare`,
      0,
    );

  const names = [...seen.keys()];
  if (!hashing) kept.sort((a, b) => (names[a] < names[b] ? -1 : 1));
  const renumbered = new Int32Array(frequencies.length).fill(-1);
  const idf = new Float64Array(hashing ?? kept.length);
  kept.forEach((old, rank) => {
    renumbered[old] = hashing ? old : rank;
    idf[renumbered[old]] = weighting === "tf" ? 1 : Math.log(documents / frequencies[old]);
  });
  const vocabulary = Vocabulary.of(settings, hashing ? [] : kept.map((old) => names[old]), idf);
  return { matrix: weigh(counts, idf, settings, renumbered), terms: vocabulary.terms, vocabulary };
}
