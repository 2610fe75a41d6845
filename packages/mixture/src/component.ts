// One Gaussian of a mixture, with the Cholesky factor by which its density is computed.
import { choleskyLength } from "@shoal/core-wasm";
import { inSlices } from "@shoal/data/internal";

export interface Gaussian {
  readonly mean: Float64Array;
  /** A row-major matrix if `full`, else a variance for each column. */
  readonly covariance: Float64Array;
  readonly full: boolean;
  /** The Cholesky factor's lower triangle by rows, or its diagonal. Diagonal entries are inverted. */
  readonly factor: Float64Array;
  readonly logDeterminant: number;
}

export interface Component extends Gaussian {
  readonly weight: number;
}

export type Mixture = readonly Component[];

/** A pivot below this fraction of its column's variance is mostly rounding error. */
const LEAST_PIVOT = 1e-13;

/** Keeps a variance, and the reciprocal of its root, within float64. */
const LEAST_VARIANCE = 1e-300;

/** Where a column's variance lies in a covariance. */
export function varianceAt(column: number, columns: number, full: boolean): number {
  return full ? column * (columns + 1) : column;
}

/**
 * Factors a covariance. Where a column's variance given the earlier columns (the pivot) is below its
 * floor, the covariance's diagonal is raised in place to reach it, so the factoring cannot fail.
 */
export async function gaussianOf(
  mean: Float64Array,
  covariance: Float64Array,
  full: boolean,
  floors: Float64Array,
  signal: AbortSignal | undefined,
): Promise<Gaussian> {
  const columns = mean.length;
  const factor = new Float64Array(choleskyLength(columns, Number(full)));
  let logDeterminant = 0;
  await inSlices(columns, full ? factor.length : 32, signal, (start, end) => {
    for (let i = start; i < end; i++) {
      const diagonal = varianceAt(i, columns, full);
      const row = full ? (i * (i + 1)) / 2 : i;
      const earlier = full ? i : 0;
      let pivot = covariance[diagonal];
      for (let j = 0, other = 0; j < earlier; other += ++j) {
        let entry = covariance[i * columns + j];
        for (let t = 0; t < j; t++) entry -= factor[row + t] * factor[other + t];
        entry *= factor[other + j];
        factor[row + j] = entry;
        pivot -= entry * entry;
      }
      const floor = Math.max(floors[i], LEAST_PIVOT * covariance[diagonal], LEAST_VARIANCE);
      if (pivot < floor) {
        covariance[diagonal] = covariance[diagonal] - pivot + floor;
        pivot = floor;
      }
      factor[row + earlier] = 1 / Math.sqrt(pivot);
      logDeterminant += Math.log(pivot);
    }
  });
  return { mean, covariance, full, factor, logDeterminant };
}

/** vᵀΣ⁻¹v, for a vector that is 0 before `first`. The vector is overwritten. */
export function squaredMahalanobis(
  { factor, full }: Gaussian,
  vector: Float64Array,
  first = 0,
): number {
  let squares = 0;
  for (let i = first; i < vector.length; i++) {
    const row = full ? (i * (i + 1)) / 2 : 0;
    let rest = vector[i];
    if (full) for (let j = first; j < i; j++) rest -= factor[row + j] * vector[j];
    vector[i] = rest * factor[row + i];
    squares += vector[i] * vector[i];
  }
  return squares;
}
