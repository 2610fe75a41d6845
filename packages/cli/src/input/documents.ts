import type { SparsePoints } from "@shoal/data";
import type { Part } from "../command.js";
import type { Flags } from "../flags.js";
import { counted } from "../output/wording.js";
import { requireSameSettings } from "../settings.js";

function termOptions({ stem, stopWords, minDocuments, maxTerms }: Flags) {
  const words =
    stopWords?.length === 1 && (stopWords[0] === "english" || stopWords[0] === "none")
      ? stopWords[0]
      : stopWords;
  return { stem, stopWords: words, minDocuments, maxTerms } as const;
}

export async function documentsOf(
  texts: readonly string[],
  flags: Flags,
): Promise<Pick<Part, "sparse" | "columns" | "isText">> {
  const { tfidf } = await import("@shoal/text");
  const { matrix, terms } = tfidf(texts, termOptions(flags));
  return { sparse: matrix, columns: terms, isText: true };
}

/** Turns each step's documents into rows, with one vocabulary that grows. It ends up in `notes`. */
export async function* withDocuments(
  steps: AsyncIterable<Part>,
  flags: Flags,
  notes: { vocabulary?: Uint8Array },
  onNote: (note: string) => void,
): AsyncGenerator<Part, void> {
  const { GrowingVocabulary } = await import("@shoal/text");
  const options = termOptions(flags);
  const vocabulary = notes.vocabulary
    ? GrowingVocabulary.load(notes.vocabulary)
    : new GrowingVocabulary(options);
  requireSameSettings(options, vocabulary.options);
  let wasFull = false;
  for await (const part of steps) {
    const { matrix, terms, reused } = vocabulary.update(part.texts ?? []);
    if (reused.length > 0 && !wasFull) {
      onNote(
        `the vocabulary is full at ${counted(terms.length, "term")}, so new terms replace old ones: see --max-terms`,
      );
      wasFull = true;
    }
    yield { ...part, points: undefined, sparse: matrix, columns: terms, isText: true };
  }
  if (flags.state !== undefined) notes.vocabulary = await vocabulary.save();
}

const TOP_TERMS = 10;

function termSums(
  { indptr, indices, values }: SparsePoints,
  rows: Iterable<number>,
): Map<number, number> {
  const sums = new Map<number, number>();
  for (const row of rows) {
    for (let at = indptr[row]; at < indptr[row + 1]; at++)
      sums.set(indices[at], (sums.get(indices[at]) ?? 0) + values[at]);
  }
  return sums;
}

/** For each group of rows, the terms whose mean weight is furthest above that in all documents, noise included. */
export function topTermsOf(
  matrix: SparsePoints,
  terms: readonly string[],
  groups: readonly number[][],
): string[][] {
  const everyRow = Array.from({ length: matrix.indptr.length - 1 }, (_, row) => row);
  const overall = termSums(matrix, everyRow);
  return groups.map((rows) =>
    [...termSums(matrix, rows)]
      .map(([term, sum]) => ({
        term,
        lead: sum / rows.length - (overall.get(term) ?? 0) / (everyRow.length + 1),
      }))
      .sort((a, b) => b.lead - a.lead)
      .slice(0, TOP_TERMS)
      .map(({ term }) => terms[term]),
  );
}
