import type { Random } from "@shoal/data";
import type { Table, Workspace } from "@shoal/engine/internal";
import {
  type Block,
  type Operator,
  type Start,
  combine,
  largestEigenpairs,
  productOf,
} from "@shoal/linalg/internal";
import { type Alignment, align, labelsOf, trivialAlignment } from "./alignment.js";

/** The operator of a piece, and for a large one a start that fits this many eigenvectors. */
export interface Problem {
  readonly operator: Operator & { release?(): void };
  /** Whether eigenvalues that differ by as little as 1e-12 must come out in order, as in one dense matrix. */
  readonly exacting?: boolean;
  start?(count: number): Promise<Start | undefined>;
}

/** What a piece's eigenvectors are found from. */
export interface Source {
  pose(): Promise<Problem>;
  /** The pieces that are left if the links between different labels are cut. */
  divide?(labels: Int32Array): Promise<Piece[]>;
  /** For the values of discrete data, how many rows have each. */
  readonly weights?: Float64Array;
}

/** An error of this angle in the eigenvectors adds its square to the cost of a row. */
export const SOLVER = { angle: 0.003, tolerance: 1e-8, maxIterations: 4000 };
const EXACTING = { ...SOLVER, angle: 1e-6, tolerance: 1e-11 };

/**
 * A connected component. The affinity matrix is block diagonal, so each has eigenvectors of its own
 * and is aligned by itself, and J is the sum over them. They are found only as far as needed.
 */
export class Piece {
  /** Descending. */
  eigenvalues: number[] = [1];
  iterations = 0;
  converged = true;
  #vectors: Block | undefined;
  #weights: Table<Float64Array> | undefined;
  readonly #alignments = new Map<number, Alignment>();

  constructor(
    private readonly work: Workspace,
    /** Its nodes in the whole graph. */
    readonly nodes: Int32Array,
    readonly source: Source,
    private readonly random: Random,
  ) {}

  /** The cost of a perfect alignment. */
  get leastCost(): number {
    return this.source.weights?.reduce((total, weight) => total + weight) ?? this.nodes.length;
  }

  /** A rough look at the second eigenvalue, which is enough to rule out most pieces. It errs upwards. */
  async mayReach(eigenvalue: number): Promise<boolean> {
    const { work, random, nodes } = this;
    if (nodes.length < 2) return false;
    const { operator } = await this.source.pose();
    const { values, residuals, vectors } = await largestEigenpairs(work, operator, {
      ...SOLVER,
      angle: 0.1,
      count: 2,
      random,
    });
    vectors.release();
    operator.release?.();
    return values[1] + 2 * residuals[1] >= eigenvalue;
  }

  /** Makes sure that `wanted` eigenpairs are known, or all if there are fewer. */
  async solve(wanted: number): Promise<void> {
    const { work, random } = this;
    const count = Math.min(wanted, this.nodes.length);
    if (count <= this.eigenvalues.length) return;
    const problem = await this.source.pose();
    const { operator } = problem;
    const known = this.#vectors && {
      block: this.#vectors,
      count: this.eigenvalues.length,
      noise: 0,
    };
    const start = (await problem.start?.(count)) ?? known;
    const { values, vectors, iterations, converged } = await largestEigenpairs(work, operator, {
      ...(problem.exacting ? EXACTING : SOLVER),
      count,
      random,
      start,
    });

    // An outlier's row is tiny, and the solver's error would decide its direction. One more product
    // makes it the mean of its neighbours' rows.
    const smoothed = values[count - 1] > 0.1 ? await productOf(work, operator, vectors) : vectors;
    const columns = values.map((value, j) =>
      new Float64Array(vectors.width).fill(smoothed === vectors ? 1 : 1 / value, j, j + 1),
    );
    const previous = this.#vectors;
    this.#vectors = await combine(work, smoothed, columns);
    for (const spent of [previous, start?.block, vectors, smoothed]) spent?.release();
    operator.release?.();
    this.#alignments.clear();
    this.eigenvalues = values;
    this.iterations += iterations;
    this.converged = converged;
  }

  /** For k up to the number of eigenpairs that are known. The first alignment of each k is kept. */
  async aligned(k: number, rough = false): Promise<Alignment> {
    if (!this.#vectors || k === 1) return trivialAlignment(this.leastCost);
    const { work, source } = this;
    this.#weights ??= source.weights && (await work.tableOf(source.weights));
    const embedding = { x: this.#vectors, weights: this.#weights };
    const alignment =
      this.#alignments.get(k) ??
      (await align(work, embedding, k, rough ? { rough } : { fewer: this.#alignments.get(k - 1) }));
    this.#alignments.set(k, alignment);
    return alignment;
  }

  async labels(k: number): Promise<Int32Array> {
    if (!this.#vectors || k === 1) return new Int32Array(this.nodes.length);
    return labelsOf(this.work, this.#vectors, await this.aligned(k));
  }

  /** Frees the eigenvectors of a piece that is no longer needed. */
  release(): void {
    for (const table of [this.#vectors, this.#weights]) table?.release();
  }
}
