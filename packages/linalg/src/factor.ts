import { ShoalError } from "@shoal/data";
import type { Rows, Workspace } from "@shoal/engine/internal";
import { type Block, gram, newBlock } from "./blocks.js";
import type { SmallEigenpairs } from "./dense-eigen.js";
import { type Basis, eigenInBasis, orthonormalBasis } from "./span.js";

/** The matrix B·diag(weights)·Bᵀ, which is never formed. Weights may be negative. */
export interface Factor {
  readonly block: Block;
  readonly weights: Float64Array;
  /** The block's basis, where several factors share it. */
  readonly basis?: Basis;
}

/** An eigenvalue under this share of the largest is rounding error. */
const NEGLIGIBLE = 1e-13;

/** The eigenpairs that are not 0, exactly. Each vector is given as coefficients of the block's columns. */
export async function diagonalize(
  work: Workspace,
  { block, weights, basis }: Factor,
): Promise<SmallEigenpairs> {
  basis ??= await orthonormalBasis(work, await gram(work, block), block.width);
  const { coordinates } = basis;
  const weighted = (i: number): Float64Array =>
    coordinates[i].map((entry, j) => entry * weights[j]);
  const { values, vectors } = await eigenInBasis(work, basis, weighted, coordinates);
  const floor = NEGLIGIBLE * Math.max(...values.map(Math.abs));
  const matters = (_: unknown, i: number): boolean => Math.abs(values[i]) > floor;
  return { values: values.filter(matters), vectors: vectors.filter(matters) };
}

/** Small matrices of this order are diagonalised at every step, at a cost of its cube. */
const MAX_FACTOR_COLUMNS = 512;

/** The dot products of scale·rows − origin. */
export async function factorOfRows(
  work: Workspace,
  rows: Rows,
  scale = 1,
  origin?: Float64Array,
): Promise<Factor> {
  if (rows.columns > MAX_FACTOR_COLUMNS) {
    const message = `the points have ${rows.columns} columns, but their full graph of products takes at most ${MAX_FACTOR_COLUMNS}. Use affinity "cosine", which links only neighbours`;
    throw new ShoalError("LIMIT_EXCEEDED", message, { value: rows.columns });
  }
  const block = newBlock(work, rows.rows, rows.columns);
  await work.run("copyRows", rows, 2 * block.width, {
    scale,
    origin,
    target: block,
    width: block.width,
  });
  return { block, weights: new Float64Array(block.width).fill(1, 0, rows.columns) };
}
