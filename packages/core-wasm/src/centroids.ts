import type { RowShape } from "./chunk.js";
import { sparseStride } from "./generated/layouts.js";

/** Lays row-major centroids out as the distance kernels want them for rows of this shape. */
export function packCentroids(
  centroids: Float64Array,
  { columns, sparse }: RowShape,
): Float64Array {
  if (!sparse) return centroids;
  const k = centroids.length / columns;
  const packed = new Float64Array((columns + 1) * sparseStride(k));
  packSparseRange(packed, centroids, columns, 0, k);
  return packed;
}

/** Lays out the centroids from `start` up to `end` for sparse rows. `packed` starts as zeros. */
export function packSparseRange(
  packed: Float64Array,
  centroids: Float64Array,
  columns: number,
  start: number,
  end: number,
): void {
  const stride = packed.length / (columns + 1);
  for (let c = start; c < end; c++) {
    let norm = 0;
    for (let j = 0; j < columns; j++) {
      const value = centroids[c * columns + j];
      if (value === 0) continue;
      packed[j * stride + c] = value;
      norm += value * value;
    }
    packed[columns * stride + c] = norm;
  }
}
