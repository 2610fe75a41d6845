import type { SparsePoints } from "./types.js";

/** Whether checked input has the marks of TF-IDF: sparse rows with gaps, and no negative value. */
export function looksLikeDocuments(input: object): boolean {
  if (!("indptr" in input)) return false;
  const { indptr, values, columns } = input as SparsePoints;
  return values.length < (indptr.length - 1) * columns && values.every((value) => value >= 0);
}
