// One leading eigenvector, by Lanczos's method with restarts. It needs one product a step, and nothing else
// of the matrix, so that all groups can share their passes.
import type { Random } from "@shoal/data";
import { pace, scramble } from "@shoal/data/internal";
import type { Group } from "./dependence.js";

/** The basis is kept in float32, and has at most this many vectors. */
const MOST_STEPS = 32;

const MAX_PRODUCTS = 1000;

/** The top eigenvector of a tridiagonal matrix whose `beside` entries are positive, with length 1. */
function topOfTridiagonal(diagonal: number[], beside: number[], norm: number): number[] {
  const pivots = diagonal.slice();
  /** Factors shift·I − T, and says whether that is positive definite. */
  const isAbove = (shift: number): boolean =>
    diagonal.every(
      (entry, i) =>
        (pivots[i] = shift - entry - (i > 0 ? beside[i - 1] ** 2 / pivots[i - 1] : 0)) > 0,
    );
  let low = Math.max(...diagonal);
  let high = low + 2 * Math.max(0, ...beside) + 1e-9 * norm;
  for (let halving = 0; halving < 32; halving++) {
    const middle = (low + high) / 2;
    if (isAbove(middle)) high = middle;
    else low = middle;
  }
  isAbove(high + 1e-12 * norm);
  // Inverse iteration, from a vector that is positive as the answer is.
  let vector = diagonal.map(() => 1);
  for (let round = 0; round < 2; round++) {
    for (let i = 1; i < vector.length; i++)
      vector[i] += (beside[i - 1] * vector[i - 1]) / pivots[i - 1];
    for (let i = vector.length - 1; i >= 0; i--)
      vector[i] = (vector[i] + (i + 1 < vector.length ? beside[i] * vector[i + 1] : 0)) / pivots[i];
    const length = Math.hypot(...vector);
    vector = vector.map((entry) => entry / length);
  }
  return vector;
}

/** F·(S − R)·F for diagonal factors F and row sums R. Its top eigenvector, 1 / F, is known and kept out. */
class ScaledLaplacian {
  /** No eigenvalue lies below minus this. */
  readonly norm: number = 0;
  /** The next vector, before it is scaled to length 1. */
  readonly rest: Float64Array;
  readonly basis: Float32Array[] = [];
  readonly #known: Float64Array;
  readonly #x: Float64Array;

  constructor(
    private readonly group: Group,
    private readonly rowSums: Float64Array,
    private readonly factors: Float64Array,
  ) {
    [this.rest, this.#known, this.#x] = [0, 1, 2].map(() => group.vector(Float64Array));
    let [squares, largest] = [0, 0];
    for (let i = 0; i < group.size; i++) {
      squares += 1 / (factors[i] * factors[i]);
      largest = Math.max(largest, rowSums[i] * factors[i] * factors[i]);
    }
    for (let i = 0; i < group.size; i++) this.#known[i] = 1 / (factors[i] * Math.sqrt(squares));
    this.norm = 2 * largest;
  }

  /** Takes these multiples of `vector` and of the known one from the rest, and gives its length. */
  #subtract(vector: Float32Array, along: number, alongKnown: number): number {
    const [rest, known] = [this.rest, this.#known];
    let squares = 0;
    for (let i = 0; i < rest.length; i++) {
      const entry = (rest[i] -= along * vector[i] + alongKnown * known[i]);
      squares += entry * entry;
    }
    return Math.sqrt(squares);
  }

  /** Frees the rest of the known vector, and gives its length. */
  begin(): number {
    let alongKnown = 0;
    for (let i = 0; i < this.rest.length; i++) alongKnown += this.rest[i] * this.#known[i];
    this.basis[0] ??= this.group.vector(Float32Array).fill(0);
    return this.#subtract(this.basis[0], 0, alongKnown);
  }

  #nextVector(step: number, length: number): Float32Array {
    const [{ rest, factors }, x, scale] = [this, this.#x, 1 / length];
    const vector = (this.basis[step] ??= this.group.vector(Float32Array));
    for (let i = 0; i < rest.length; i++) {
      vector[i] = rest[i] * scale;
      x[i] = vector[i] * factors[i];
    }
    return vector;
  }

  #orthogonalise(
    product: Float64Array,
    vector: Float32Array,
    previous: Float32Array,
    link: number,
  ): [number, number] {
    const [{ rest, factors, rowSums }, x, known] = [this, this.#x, this.#known];
    let along = 0;
    let alongKnown = 0;
    let overlap = 0;
    for (let i = 0; i < rest.length; i++) {
      const entry = (rest[i] = factors[i] * (product[i] - rowSums[i] * x[i]) - link * previous[i]);
      along += entry * vector[i];
      alongKnown += entry * known[i];
      overlap += vector[i] * known[i];
    }
    // Rounding leaves a trace of the known vector in each new one, which would grow with every step.
    return [along, this.#subtract(vector, along, alongKnown - along * overlap)];
  }

  /** Makes the rest, which has this `length`, the basis vector of a step. Gives its diagonal entry and the next length. */
  async extend(step: number, length: number): Promise<[number, number]> {
    const vector = this.#nextVector(step, length);
    const product = await this.group.multiply(this.#x);
    return this.#orthogonalise(
      product,
      vector,
      this.basis[Math.max(0, step - 1)],
      step > 0 ? length : 0,
    );
  }
}

function fillAtRandom(vector: Float64Array, key: number): void {
  for (let i = 0; i < vector.length; i++) vector[i] = scramble(key ^ i) / 2 ** 32;
}

function addMultiple(sum: Float64Array, factor: number, vector: Float32Array): void {
  for (let i = 0; i < sum.length; i++) sum[i] += factor * vector[i];
}

export interface Search {
  readonly random: Random;
  /** The largest residual, as a share of the matrix's norm. */
  readonly tolerance: number;
  readonly signal: AbortSignal | undefined;
}

/** The leading eigenvector of diag(factors)·(S − diag(rowSums))·diag(factors), after the trivial one. */
export async function leadingVector(
  group: Group,
  rowSums: Float64Array,
  factors: Float64Array,
  { random, tolerance, signal }: Search,
): Promise<{ vector: Float64Array; converged: boolean }> {
  const matrix = new ScaledLaplacian(group, rowSums, factors);
  const { rest: vector, basis, norm } = matrix;
  fillAtRandom(vector, random.below(2 ** 30));
  let length = matrix.begin();
  let converged = !(norm > 0);
  for (
    let products = 0;
    !converged && products < MAX_PRODUCTS && length > 0;
    length = matrix.begin()
  ) {
    const [diagonal, beside]: number[][] = [[], []];
    let weights: number[] = [];
    for (let step = 0; !converged && step < MOST_STEPS; step++, products++) {
      if (step > 0) beside.push(length);
      [diagonal[step], length] = await matrix.extend(step, length);
      weights = topOfTridiagonal(diagonal, beside, norm);
      converged = length * weights[step] <= tolerance * norm;
    }
    vector.fill(0);
    for (const [step, weight] of weights.entries()) {
      await pace(signal);
      addMultiple(vector, weight, basis[step]);
    }
  }
  return { vector, converged };
}
