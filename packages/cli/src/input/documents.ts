import type { SparsePoints } from "@shoal/data";
import type { Part } from "../command.js";
import type { Flags } from "../flags.js";

export async function documentsOf(
  texts: readonly string[],
  { stem, stopWords, minDocuments, maxTerms }: Flags,
): Promise<Pick<Part, "sparse" | "columns" | "isText">> {
  const { tfidf } = await import("@shoal/text");
  const words =
    stopWords?.length === 1 && (stopWords[0] === "english" || stopWords[0] === "none")
      ? stopWords[0]
      : stopWords;
  const { matrix, terms } = tfidf(texts, { stem, stopWords: words, minDocuments, maxTerms });
  return { sparse: matrix, columns: terms, isText: true };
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
