// Eigenproblems within the span of a block B, solved from small matrices alone.
import { inSlices } from "@shoal/data/internal";
import type { Workspace } from "@shoal/engine/internal";
import { type SmallEigenpairs, smallEigen } from "./dense-eigen.js";
import { dot, matrixOf, mix } from "./vectors.js";

/** An orthonormal basis Q of the span. */
export interface Basis {
  /** Column i of Q is B·coefficients[i]. */
  readonly coefficients: Float64Array[];
  /** Row i of QᵀB. */
  readonly coordinates: Float64Array[];
  /** The condition number of the Gram matrix, over the directions that were kept. */
  readonly condition: number;
}

/** Below this share of the largest eigenvalue, a Gram matrix holds only rounding error. */
const NOISE = 1e-14;

/** From the block's Gram matrix. Columns are first scaled alike, so that small ones are not lost. */
export async function orthonormalBasis(
  work: Workspace,
  gram: Float64Array,
  width: number,
): Promise<Basis> {
  const norms = new Float64Array(width).map((_, i) => Math.sqrt(gram[i * width + i]) || 1);
  const scaled = await matrixOf(
    width,
    width,
    (i, j) => gram[i * width + j] / norms[i] / norms[j],
    work.signal,
  );
  const { values, vectors } = await smallEigen(work, scaled, width);
  const roots = values.filter((value) => value > NOISE * values[0]).map(Math.sqrt);
  const [coefficients, coordinates]: Float64Array[][] = [[], []];
  await inSlices(roots.length, 8 * width, work.signal, (start, end) => {
    for (let i = start; i < end; i++) {
      coefficients.push(vectors[i].map((entry, j) => entry / norms[j] / roots[i]));
      coordinates.push(vectors[i].map((entry, j) => entry * norms[j] * roots[i]));
    }
  });
  return { coefficients, coordinates, condition: values[0] / values[roots.length - 1] };
}

/**
 * The eigenpairs of the matrix whose entry (i, j) in the basis is left(i)·right[j]. Each vector comes
 * back as coefficients of the block's columns.
 */
export async function eigenInBasis(
  work: Workspace,
  { coefficients }: Basis,
  left: (i: number) => Float64Array,
  right: readonly Float64Array[],
): Promise<SmallEigenpairs> {
  const size = coefficients.length;
  if (size === 0) return { values: [], vectors: [] };
  const cost = size * coefficients[0].length;
  const matrix = new Float64Array(size * size);
  await inSlices(size, cost, work.signal, (start, end) => {
    for (let i = start; i < end; i++) {
      const row = left(i);
      for (let j = 0; j <= i; j++) matrix[i * size + j] = matrix[j * size + i] = dot(row, right[j]);
    }
  });
  const { values, vectors } = await smallEigen(work, matrix, size);
  await inSlices(size, cost, work.signal, (start, end) => {
    for (let i = start; i < end; i++) vectors[i] = mix(coefficients, vectors[i]);
  });
  return { values, vectors };
}
