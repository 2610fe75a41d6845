// The host's side of the memory layouts that assembly/ defines.

/** A run of rows. `values`, `indptr` and `indices` are addresses; the last two are 0 if dense. */
export interface Chunk {
  start: number;
  rows: number;
  columns: number;
  single: boolean;
  values: number;
  indptr: number;
  indices: number;
}

export const CHUNK_WORDS = 8;

export function encodeChunk(chunk: Chunk): number[] {
  const { start, rows, columns, single, values, indptr, indices } = chunk;
  return [start, rows, columns, Number(single), values, indptr, indices, 0];
}

export interface RowShape {
  readonly columns: number;
  readonly sparse: boolean;
}

/** Lays row-major centroids out as the distance kernels want them for rows of this shape. */
export function packCentroids(
  centroids: Float64Array,
  { columns, sparse }: RowShape,
): Float64Array {
  if (!sparse) return centroids;
  const k = centroids.length / columns;
  const stride = Math.ceil(k / 8) * 8;
  const packed = new Float64Array((columns + 1) * stride);
  for (let c = 0; c < k; c++) {
    let norm = 0;
    for (let j = 0; j < columns; j++) {
      const value = centroids[c * columns + j];
      if (value === 0) continue;
      packed[j * stride + c] = value;
      norm += value * value;
    }
    packed[columns * stride + c] = norm;
  }
  return packed;
}

/** Scratch bytes for a kernel that measures rows against k centroids. */
export function tileScratchBytes(k: number, { columns, sparse }: RowShape): number {
  return 4096 + 64 * k + (sparse ? 0 : (136 + 4 * k) * columns);
}

/** The i32 words in a row's code, from `encodeRows`. */
export function codeLength(columns: number): number {
  return 4 * (Math.ceil(columns / 8) + 1);
}

/** The i32 words that hold the u16 bounds of a row to k centroids, for `assignScreened`. */
export function boundWords(k: number): number {
  return 8 * Math.ceil(k / 16);
}

export function screenScratchBytes(k: number, columns: number): number {
  return 1024 + 272 * boundWords(k) + 4 * (k + 8) * codeLength(columns);
}

/** Positions in a cluster's record of totals. The sums of its columns start at `sums`. */
export const TOTALS = { weight: 0, squaredDistance: 1, distance: 2, sums: 3 } as const;

/** The f64 in a k-d tree of `size` points, from `buildTree`. */
export function treeLength(size: number, columns: number): number {
  return 2 + Math.ceil(size / 16) * (4 * (columns + 1) + 16 * columns);
}

/** How many rows to send as one batch of references, so that they stay in the second-level cache. */
export function referenceBatch(columns: number): number {
  return Math.max(8, Math.min(512, Math.floor(2 ** 17 / columns)));
}

/** Positions in a record of `summariseRows`, and in one of `admit`. */
export const SUMMARY = { weight: 0, spread: 1, mean: 2 } as const;
export const MICRO = {
  weight: 0,
  spread: 1,
  timeMean: 2,
  timeSpread: 3,
  id: 4,
  gap: 5,
  mean: 6,
} as const;

export function summaryScratchBytes(rows: number, q: number, columns: number): number {
  return 20 * rows + 8 * q * (columns + 1);
}
