/** The 32-bit words that describe a chunk. The last three are addresses. */
export enum CHUNK {
  start,
  rows,
  columns,
  single,
  values,
  indptr,
  indices,
}

export const CHUNK_WORDS: i32 = 8;

/** Centroids for sparse rows are transposed, with this many numbers for each column. */
export function sparseStride(k: i32): i32 {
  return (k + 7) & ~7;
}
