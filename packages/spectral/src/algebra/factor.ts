import type { Workspace } from "@shoal/engine/internal";
import { type Block, type SmallEigenpairs, gram } from "./blocks.js";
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
