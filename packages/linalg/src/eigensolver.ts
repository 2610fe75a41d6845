// The algebraically largest eigenpairs, by subspace iteration with Chebyshev filters (Zhou and Saad,
// 2007). A whole block iterates at once, so a repeated eigenvalue is found with all its vectors.
import type { Random } from "@shoal/data";
import type { Progress } from "@shoal/engine";
import type { Workspace } from "@shoal/engine/internal";
import { type Block, assemble, blockOfColumns, combine, padded } from "./blocks.js";
import { applyFilter, chooseFilter, normOf } from "./chebyshev.js";
import { smallEigen } from "./dense-eigen.js";
import { type Factor, diagonalize } from "./factor.js";
import { type Operator, productOf } from "./operators.js";
import { type RitzPairs, rayleighRitz, residualsOf } from "./ritz.js";
import { matrixOf } from "./vectors.js";

export interface Start {
  /** Its first `count` columns are guesses at the eigenvectors. */
  readonly block: Block;
  readonly count: number;
  /** The length of the random vector that is added to each guess. */
  readonly noise: number;
  /**
   * For guesses from a coarser graph. Their error belongs to low eigenvalues, so it makes the residual
   * large although the vector is nearly right. They also count as converged once a filter raises
   * their values by less than 5 × `angle` of the gap.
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

/** Spare vectors widen the gap on which convergence depends. */
export function blockWidth(count: number): number {
  return padded(count + Math.max(1, Math.ceil(count / 8)));
}

type Solution = Pick<Eigenpairs, "values" | "vectors">;

async function solveFactor(work: Workspace, factor: Factor, count: number): Promise<Solution> {
  const pairs = await diagonalize(work, factor);
  const values = pairs.values.filter((value) => value > 0).slice(0, count);
  return {
    values,
    vectors: await combine(work, factor.block, pairs.vectors.slice(0, values.length)),
  };
}

/** Forms the matrix, as the operator's product with the identity, and diagonalises it. */
async function solveDense(work: Workspace, operator: Operator, count: number): Promise<Solution> {
  const { size } = operator;
  const width = padded(size);
  const identity = await work.tableOf(
    await matrixOf(size, width, (i, j) => Number(i === j), work.signal),
    width,
  );
  const product = await productOf(work, operator, identity);
  const entries = await work.read(product);
  identity.release();
  product.release();
  const matrix = await matrixOf(size, size, (i, j) => entries[i * width + j], work.signal);
  const { values, vectors } = await smallEigen(work, matrix, size);
  return {
    values: values.slice(0, count),
    vectors: await blockOfColumns(work, size, vectors.slice(0, blockWidth(count))),
  };
}

async function solveDirectly(
  work: Workspace,
  operator: Operator,
  count: number,
): Promise<Eigenpairs> {
  const { factor } = operator;
  const { values, vectors } = await (factor
    ? solveFactor(work, factor, count)
    : solveDense(work, operator, count));
  const products = await productOf(work, operator, vectors);
  const residuals = await residualsOf(work, vectors, products, values);
  return { values, vectors, residuals, iterations: 1, converged: true };
}

/** Adds random vectors: of length `noise` to the first `known` columns, and of length 1 to the others. */
async function addNoise(
  work: Workspace,
  x: Block,
  known: number,
  noise: number,
  random: Random,
): Promise<void> {
  const { rows, width } = x;
  const amplitudes = new Float64Array(width).map(
    (_, j) => (j < known ? noise : 1) * Math.sqrt(3 / rows),
  );
  await work.run("addNoise", rows, 4 * width, {
    x,
    width,
    amplitudes,
    seed: random.below(2 ** 31),
  });
}

/** The guesses and random vectors. Without noise, a direction that all guesses lack could never be found. */
async function startingBlock(
  work: Workspace,
  size: number,
  { count, start, random }: EigenSettings,
): Promise<Block> {
  const width = blockWidth(count);
  const known = Math.min(width, start?.count ?? 0);
  const block = await assemble(work, size, [
    { source: start?.block, count: known },
    { count: width - known },
  ]);
  await addNoise(work, block, known, start?.noise ?? 0, random);
  return block;
}

/** Each wanted pair's residual, as a multiple of the largest that counts as converged. */
function excessResiduals(
  operator: Operator,
  { values, residuals }: RitzPairs,
  { count, tolerance, angle = 0 }: EigenSettings,
): number[] {
  const wanted = values.slice(0, count);
  const lowest = values.length - 1;
  // A Ritz value can lie well below its eigenvalue, so the unwanted ones are taken to reach higher.
  const unwanted = Math.min(
    values[lowest] + residuals[lowest],
    (values[lowest] + wanted[wanted.length - 1]) / 2,
  );
  const negligible = tolerance * normOf(operator, values);
  return wanted.map(
    (value, j) => residuals[j] / Math.max(negligible, angle * (value - unwanted), 1e-300),
  );
}

/** Whether the last filter hardly raised value j: see `Start.coarse`. */
function hasStopped(values: number[], before: number[], j: number, angle = 0): boolean {
  return values[j] - before[j] <= 5 * angle * (values[j] - values[values.length - 1]);
}

export async function largestEigenpairs(
  work: Workspace,
  operator: Operator,
  settings: EigenSettings,
): Promise<Eigenpairs> {
  const { count, random, angle, maxIterations, start, onProgress } = settings;
  const width = blockWidth(count);
  if (operator.factor || operator.size <= Math.max(DENSE_SIZE, 3 * width))
    return solveDirectly(work, operator, count);

  let block = await startingBlock(work, operator.size, settings);
  let before: number[] = [];
  for (let iterations = 1, round = 0; ; iterations++, round++) {
    const ritz = await rayleighRitz(work, operator, block);
    const { values, vectors } = ritz;
    onProgress?.({
      phase: "solving",
      completed: Math.min(iterations, maxIterations),
      total: maxIterations,
    });

    const excess = excessResiduals(operator, ritz, settings);
    const mayStop = start?.coarse === true && round > 1;
    const converged =
      ritz.sound &&
      excess.every((times, j) => times <= 1 || (mayStop && hasStopped(values, before, j, angle)));
    if (converged || (iterations >= maxIterations && values.length >= count)) {
      const residuals = ritz.residuals.slice(0, count);
      return { values: values.slice(0, count), vectors, residuals, iterations, converged };
    }

    [block, before] = [vectors, values];
    if (values.length < width) {
      // The block has lost rank: random vectors replace the missing ones.
      await addNoise(work, block, values.length, 0, random);
    } else if (!excess.every((times) => times <= 1)) {
      // Early Ritz values place the cut poorly, so the degree starts low.
      const maxDegree = Math.min(
        (start?.coarse ? 12 : 6) * 2 ** round,
        maxIterations - iterations - 1,
      );
      const filter = chooseFilter(operator, ritz, excess, round, maxDegree);
      block = await applyFilter(work, operator, block, filter);
      iterations += filter.degree;
    }
  }
}

/** Just the wanted vectors, as a new block. */
export function wantedVectors(work: Workspace, { values, vectors }: Eigenpairs): Promise<Block> {
  return assemble(work, vectors.rows, [{ source: vectors, count: values.length }]);
}
