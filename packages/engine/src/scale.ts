import type { Rows, Workspace } from "./workspace.js";

export function largestMagnitude(values: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < values.length; i++) largest = Math.max(largest, Math.abs(values[i]));
  return largest;
}

/** The power of two that brings this magnitude near 1. Multiplying by it is exact. */
export function unitScale(magnitude: number): number {
  return magnitude === 0 ? 1 : 2 ** Math.min(1023, -Math.ceil(Math.log2(magnitude)));
}

/** A scale at which squares of this magnitude fit even an f32. For all ordinary data it is 1. */
export function safeScale(magnitude: number): number {
  return magnitude > 2 ** -24 && magnitude < 2 ** 48 ? 1 : unitScale(magnitude);
}

export function scaled(values: Float64Array, scale: number): Float64Array {
  if (scale === 1) return values;
  const result = new Float64Array(values.length);
  for (let i = 0; i < values.length; i++) result[i] = values[i] * scale;
  return result;
}

/** The rows times a safe `scale`, which also suits the `centroids` they will be compared with. */
export async function inSafeRange(
  work: Workspace,
  original: Rows,
  centroids?: Float64Array,
): Promise<{ rows: Rows; scale: number }> {
  const scale = safeScale(
    Math.max(original.magnitude, centroids ? largestMagnitude(centroids) : 0),
  );
  if (scale === 1) return { rows: original, scale };
  const rows = await work.writable(original);
  await work.run("rescale", rows, rows.rowLength, { factor: scale });
  return { rows, scale };
}

/** The inverse of `scaled`. The reciprocal of the smallest scale would overflow. */
export function unscaled(values: Float64Array, scale: number): Float64Array {
  return scale === 1 ? values : values.map((value) => value / scale);
}
