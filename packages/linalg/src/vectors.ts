// Small vectors on the calling thread.
import { inSlices } from "@shoal/data/internal";

export function total(values: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum;
}

export function squaredDistance(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let j = 0; j < a.length; j++) sum += (a[j] - b[j]) * (a[j] - b[j]);
  return sum;
}

export function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** Σ weights[i]·vectors[i] */
export function mix(vectors: readonly Float64Array[], weights: Float64Array): Float64Array {
  const sum = new Float64Array(vectors[0].length);
  for (let i = 0; i < vectors.length; i++) {
    const [vector, weight] = [vectors[i], weights[i]];
    for (let j = 0; j < sum.length; j++) sum[j] += weight * vector[j];
  }
  return sum;
}

export function rowsOf(matrix: Float64Array, width: number): Float64Array[] {
  return Array.from({ length: matrix.length / width }, (_, i) =>
    matrix.subarray(i * width, (i + 1) * width),
  );
}

/** Multiplies the values in place. */
export async function scaleValues(
  values: Float64Array,
  scale: number,
  signal: AbortSignal | undefined,
): Promise<void> {
  await inSlices(scale === 1 ? 0 : values.length, 1, signal, (start, end) => {
    for (let at = start; at < end; at++) values[at] *= scale;
  });
}

/** A matrix whose entries a function gives, row-major. It is filled in slices, as it may be large. */
export async function matrixOf(
  rows: number,
  width: number,
  entry: (row: number, column: number) => number,
  signal: AbortSignal | undefined,
): Promise<Float64Array> {
  const matrix = new Float64Array(rows * width);
  await inSlices(rows, 4 * width, signal, (start, end) => {
    for (let row = start; row < end; row++)
      for (let column = 0; column < width; column++)
        matrix[row * width + column] = entry(row, column);
  });
  return matrix;
}
