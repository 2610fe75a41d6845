// The Rayleigh–Ritz step: the best approximations to eigenpairs within the span of a block.
import { type Workspace, sum } from "@shoal/engine/internal";
import { type Block, combine, gram } from "./blocks.js";
import { type Operator, productOf } from "./operators.js";
import { eigenInBasis, orthonormalBasis } from "./span.js";
import { mix, rowsOf } from "./vectors.js";

export interface RitzPairs {
  /** Descending. There are fewer than the block has columns if it has lost rank. */
  readonly values: number[];
  readonly vectors: Block;
  readonly residuals: number[];
  /** Whether the block has full rank and its vectors are orthogonal to working precision. */
  readonly sound: boolean;
}

/** ‖Av − λv‖ for each value, given the vectors' `products` with A, which this releases. */
export async function residualsOf(
  work: Workspace,
  vectors: Block,
  products: Block,
  values: number[],
): Promise<number[]> {
  const { width } = vectors;
  const all = new Float64Array(width).map((_, j) => values[j] ?? 0);
  const { out } = await work.run("squaredResiduals", vectors.rows, width, {
    vectors,
    products,
    values: all,
    width,
    out: sum(width),
  });
  products.release();
  return values.map((_, j) => Math.sqrt(out[j]));
}

/** Releases `block`. */
export async function rayleighRitz(
  work: Workspace,
  operator: Operator,
  block: Block,
): Promise<RitzPairs> {
  const { width } = block;
  const product = await productOf(work, operator, block);
  const basis = await orthonormalBasis(work, await gram(work, block), width);
  const projected = rowsOf(await gram(work, block, product, true), width);
  const { coefficients } = basis;
  const { values, vectors: rotation } = await eigenInBasis(
    work,
    basis,
    (i) => mix(projected, coefficients[i]),
    coefficients,
  );
  // Directions that the block has lost become zero columns.
  while (rotation.length < width) rotation.push(new Float64Array(width));
  const vectors = await combine(work, block, rotation);
  const residuals = await residualsOf(
    work,
    vectors,
    await combine(work, product, rotation),
    values,
  );
  block.release();
  product.release();
  // After an ill-conditioned rotation the vectors are only roughly orthogonal.
  return { values, vectors, residuals, sound: values.length === width && basis.condition < 1e6 };
}
