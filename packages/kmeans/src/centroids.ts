// Centroids are one row-major Float64Array, k × columns. With wide sparse rows that can be hundreds of
// megabytes, so whatever goes through all of it for each iteration does so in slices.
import { packSparseRange, sparseStride } from "@shoal/core-wasm";
import { inSlices } from "@shoal/data/internal";
import type { Space } from "./space.js";

/** Up to this many numbers are gone through at once: on small inputs the pauses would cost more than the work. */
export const ONE_SLICE = 65536;

export function centroidAt(centroids: Float64Array, index: number, columns: number): Float64Array {
  return centroids.subarray(index * columns, (index + 1) * columns);
}

export function splitCentroids(centroids: Float64Array, columns: number): Float64Array[] {
  return Array.from({ length: centroids.length / columns }, (_, c) =>
    centroidAt(centroids, c, columns),
  );
}

export function joinCentroids(parts: readonly Float64Array[]): Float64Array {
  const joined = new Float64Array(parts.reduce((length, part) => length + part.length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}

/** As `joinCentroids`, for parts of the rows' width. */
export async function joinInSlices(
  { work, rows }: Space,
  parts: readonly Float64Array[],
): Promise<Float64Array> {
  const joined = new Float64Array(parts.length * rows.columns);
  await inSlices(parts.length, rows.columns, work.signal, (start, end) => {
    for (let c = start; c < end; c++) joined.set(parts[c], c * rows.columns);
  });
  return joined;
}

/** As `packCentroids`. */
export async function packInSlices(
  { work, rows }: Space,
  centroids: Float64Array,
): Promise<Float64Array> {
  const { columns, sparse } = rows;
  if (!sparse) return centroids;
  const k = centroids.length / columns;
  const packed = new Float64Array((columns + 1) * sparseStride(k));
  // One centroid writes to every page, and the system is slow to supply new ones: touch them in order first.
  await inSlices(packed.length, 1, work.signal, (start, end) => packed.fill(0, start, end));
  await inSlices(k, columns, work.signal, (start, end) =>
    packSparseRange(packed, centroids, columns, start, end),
  );
  return packed;
}

/** Scales `centroid` to unit length. If its points cancel out, it becomes `fallback` instead. */
export function toUnitLength(centroid: Float64Array, fallback: Float64Array): Float64Array {
  let squares = 0;
  for (let j = 0; j < centroid.length; j++) squares += centroid[j] * centroid[j];
  const length = Math.sqrt(squares);
  if (length <= 1e-12) return fallback;
  const unit = new Float64Array(centroid.length);
  for (let j = 0; j < unit.length; j++) unit[j] = centroid[j] / length;
  return unit;
}

/** The centroids that suit these means best: in a spherical space their directions, else themselves. */
export async function centroidsFor(
  { work, rows, spherical }: Space,
  means: Float64Array,
  fallbacks: Float64Array,
): Promise<Float64Array> {
  if (!spherical) return means;
  const { columns } = rows;
  const centroids = new Float64Array(means.length);
  await inSlices(means.length / columns, 3 * columns, work.signal, (start, end) => {
    for (let c = start; c < end; c++) {
      const unit = toUnitLength(centroidAt(means, c, columns), centroidAt(fallbacks, c, columns));
      centroids.set(unit, c * columns);
    }
  });
  return centroids;
}
