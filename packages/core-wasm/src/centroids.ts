import type { RowShape } from "./chunk.js";
import { sparseStride } from "./generated/layouts.js";

/** Lays row-major centroids out as the distance kernels want them for rows of this shape. */
export function packCentroids(
  centroids: Float64Array,
  { columns, sparse }: RowShape,
): Float64Array {
  if (!sparse) return centroids;
  const k = centroids.length / columns;
  const stride = sparseStride(k);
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
