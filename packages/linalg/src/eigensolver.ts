// The algebraically largest eigenpairs, by subspace iteration with Chebyshev filters (Zhou and Saad,
// 2007). A whole block iterates at once, so a repeated eigenvalue is found with all its vectors.
import type { Random } from "@shoal/data";
import type { Progress } from "@shoal/engine";
import { type Workspace, sum } from "@shoal/engine/internal";
import { type Block, assemble, blockOfColumns, combine, gram, newBlock, padded } from "./blocks.js";
import { smallEigen } from "./dense-eigen.js";
import { diagonalize } from "./factor.js";
import { type Operator, productOf } from "./operators.js";
import { eigenInBasis, orthonormalBasis } from "./span.js";
import { mix, rowsOf } from "./vectors.js";

export interface Start {
  /** Its first `count` columns are guesses at the eigenvectors. */
  readonly block: Block;
  readonly count: number;
  /** What to blur them by. */
  readonly noise: number;
  /**
   * For guesses from a coarser graph. Their error lies far down the spectrum, where it swells the
   * residual but hardly turns the vector. They also count as converged once a whole filter raises
   * their values by less than `angle` × 5 of the gap.
   */
  readonly coarse?: boolean;
}

export interface EigenSettings {
  readonly count: number;
  readonly random: Random;
  /** Residuals under this share of the operator's norm are converged. */
  readonly tolerance: number;
  /** So are those under this share of the gap to the unwanted eigenvalues, which bounds the angle. */
  readonly angle?: number;
  /** The most products of the operator with a block. */
  readonly maxIterations: number;
  readonly start?: Start;
  readonly onProgress?: (progress: Progress) => void;
}

export interface Eigenpairs {
  /** Descending. An operator of low rank gives only those above 0, which may be fewer than asked for. */
  readonly values: number[];
  /** Orthonormal columns. Those after the wanted ones are approximations to the next eigenvectors. */
  readonly vectors: Block;
  /** ‖Av − λv‖ of each pair. */
  readonly residuals: number[];
  readonly iterations: number;
  readonly converged: boolean;
}

/** The default of `maxIterations`. */
export const MAX_PRODUCTS = 3000;

/** Up to this size the whole matrix is quicker to diagonalise than to iterate on. */
const DENSE_SIZE = 64;

/** The most that a filter may favour one wanted direction over another: its square must fit a double. */
const MAX_CONTRAST = Math.log(1e5);

const MAX_DEGREE = 120;

/**
 * How far, at least, the filter's cut lies below the last wanted value, as a share of the spectrum, in
 * turn. If the block ends inside a cluster of equal values, only a deep cut damps what lies below them.
 */
const CUT_DEPTHS = [2e-5, 2e-5, 2e-5, 1e-2, 2e-5, 5e-4];

/** Spare vectors widen the gap on which convergence depends. */
export function blockWidth(count: number): number {
  return padded(count + Math.max(1, Math.ceil(count / 8)));
}

async function residualsOf(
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

async function solveDirectly(
  work: Workspace,
  operator: Operator,
  count: number,
): Promise<Eigenpairs> {
  const { size, factor } = operator;
  let values: number[];
  let vectors: Block;
  if (factor) {
    const pairs = await diagonalize(work, factor);
    values = pairs.values.filter((value) => value > 0).slice(0, count);
    vectors = await combine(work, factor.block, pairs.vectors.slice(0, values.length));
  } else {
    const units = Array.from({ length: size }, (_, j) => new Float64Array(size).fill(1, j, j + 1));
    const identity = await blockOfColumns(work, size, units);
    const whole = await productOf(work, operator, identity);
    const entries = await work.read(whole);
    const matrix = new Float64Array(size * size).map(
      (_, at) => entries[Math.floor(at / size) * whole.width + (at % size)],
    );
    const pairs = await smallEigen(work, matrix, size);
    values = pairs.values.slice(0, count);
    vectors = await blockOfColumns(work, size, pairs.vectors.slice(0, blockWidth(count)));
    identity.release();
    whole.release();
  }
  const residuals = await residualsOf(
    work,
    vectors,
    await productOf(work, operator, vectors),
    values,
  );
  return { values, vectors, residuals, iterations: 1, converged: true };
}

/** The best approximations within the span of `block`, which this releases. */
async function rayleighRitz(work: Workspace, operator: Operator, block: Block) {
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

/** Applies the Chebyshev polynomial that is small on [least, cut] and 1 at `top`. Releases `block`. */
async function filter(
  work: Workspace,
  operator: Operator,
  block: Block,
  degree: number,
  cut: number,
  top: number,
): Promise<Block> {
  const [centre, radius] = [(cut + operator.least) / 2, (cut - operator.least) / 2];
  const peak = (top - centre) / radius;
  let [current, previous] = [block, newBlock(work, block.rows, block.width)];
  // `ratio` is Tₘ₋₁ / Tₘ at the peak, by which the recurrence stays near 1.
  let ratio = 0;
  for (let m = 1; m <= degree; m++) {
    const next = m === 1 ? 1 / peak : 1 / (2 * peak - ratio);
    const scale = ((m === 1 ? 1 : 2) * next) / radius;
    await operator.apply(current, previous, { scale, shift: -centre * scale, keep: -ratio * next });
    [current, previous, ratio] = [previous, current, next];
  }
  previous.release();
  return current;
}

export async function largestEigenpairs(
  work: Workspace,
  operator: Operator,
  settings: EigenSettings,
): Promise<Eigenpairs> {
  const { count, random, tolerance, angle = 0, maxIterations, start, onProgress } = settings;
  const { size, least } = operator;
  const width = blockWidth(count);
  if (operator.factor || size <= Math.max(DENSE_SIZE, 3 * width))
    return solveDirectly(work, operator, count);

  const blur = (x: Block, known: number, noise: number): Promise<unknown> => {
    const amplitudes = new Float64Array(width).map(
      (_, j) => (j < known ? noise : 1) * Math.sqrt(3 / size),
    );
    return work.run("addNoise", size, 4 * width, {
      x,
      width,
      amplitudes,
      seed: random.below(2 ** 31),
    });
  };
  // Without noise, a direction that the guesses lack altogether could never be found.
  const known = Math.min(width, start?.count ?? 0);
  let block = await assemble(work, size, [
    { source: start?.block, count: known },
    { count: width - known },
  ]);
  await blur(block, known, start?.noise ?? 0);

  let before: number[] = [];
  for (let iterations = 1, round = 0; ; iterations++, round++) {
    const { values, vectors, residuals, sound } = await rayleighRitz(work, operator, block);
    onProgress?.({
      phase: "solving",
      completed: Math.min(iterations, maxIterations),
      total: maxIterations,
    });
    const edge = values[values.length - 1];
    const norm = Math.max(Math.abs(values[0]), Math.abs(edge), Math.abs(least));
    // A Ritz value can lie well below its eigenvalue, so the gap is measured from above the edge's.
    const floor = Math.min(
      edge + residuals[values.length - 1],
      (edge + values[Math.min(count, values.length) - 1]) / 2,
    );
    const excess = values
      .slice(0, count)
      .map(
        (value, j) => residuals[j] / Math.max(tolerance * norm, angle * (value - floor), 1e-300),
      );
    const settled = (times: number, j: number): boolean =>
      times <= 1 ||
      (start?.coarse === true &&
        round > 1 &&
        values[j] - before[j] <= 5 * angle * (values[j] - edge));
    const converged = sound && excess.every(settled);
    before = values;
    if (converged || (iterations >= maxIterations && values.length >= count)) {
      return {
        values: values.slice(0, count),
        vectors,
        residuals: residuals.slice(0, count),
        iterations,
        converged,
      };
    }
    block = vectors;
    if (values.length < width) await blur(block, values.length, 0);
    if (values.length < width || Math.max(...excess) <= 1) continue;

    const last = values[count - 1];
    const span = Math.max(values[0] - least, 1e-3 * norm);
    const cut = Math.max(
      least + 1e-3 * span,
      Math.min(edge, last - span * CUT_DEPTHS[round % CUT_DEPTHS.length]),
    );
    const rate = (value: number): number =>
      Math.acosh(Math.max(1, 1 + (2 * (value - cut)) / (cut - least)));
    const top = round < 2 ? Math.max(operator.most, cut) : Math.max(values[0] + residuals[0], cut);
    const needed = Math.max(
      ...excess.map((times, j) => (times > 1 ? Math.acosh(2 * times) / rate(values[j]) : 0)),
    );
    // Early Ritz values place the cut poorly, so the degree starts low.
    const allowed = Math.min(
      MAX_CONTRAST / rate(top),
      (start?.coarse ? 12 : 6) * 2 ** round,
      MAX_DEGREE,
      maxIterations - iterations - 1,
    );
    const degree = Math.max(1, Math.ceil(Math.min(needed, allowed)));
    block = await filter(work, operator, block, degree, cut, top);
    iterations += degree;
  }
}

/** Just the wanted vectors, as a new block. */
export function wantedVectors(work: Workspace, { values, vectors }: Eigenpairs): Promise<Block> {
  return assemble(work, vectors.rows, [{ source: vectors, count: values.length }]);
}
