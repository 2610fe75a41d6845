// The Fiedler vector of a weighted Laplacian, by the Lanczos method with restarts. A step needs one product
// and nothing else of the matrix, so all groups can share their passes.
import type { Random } from "@shoal/data";
import { inSlices, pace, scramble } from "@shoal/data/internal";
import { dot, total } from "@shoal/linalg/internal";
import type { Group } from "../operator/dependence.js";

/** The basis is kept in float32, and has at most this many vectors. */
const MOST_STEPS = 32;

/** The norm of a start vector's hint, relative to its noise. The noise supplies directions that the hint lacks. */
const HINT = 3;

const MAX_PRODUCTS = 1000;

/** The top eigenvector of a tridiagonal matrix whose off-diagonal entries are positive, with length 1. */
function topOfTridiagonal(diagonal: number[], offDiagonal: number[], norm: number): number[] {
  const pivots = diagonal.slice();
  /** Factors shift·I − T, and says whether that is positive definite. */
  const isAbove = (shift: number): boolean =>
    diagonal.every(
      (entry, i) =>
        (pivots[i] = shift - entry - (i > 0 ? offDiagonal[i - 1] ** 2 / pivots[i - 1] : 0)) > 0,
    );
  let low = Math.max(...diagonal);
  let high = low + 2 * Math.max(0, ...offDiagonal) + 1e-9 * norm;
  for (let halving = 0; halving < 32; halving++) {
    const middle = (low + high) / 2;
    if (isAbove(middle)) high = middle;
    else low = middle;
  }
  isAbove(high + 1e-12 * norm);
  // Inverse iteration, from a positive vector, since the eigenvector is positive.
  let vector = diagonal.map(() => 1);
  for (let round = 0; round < 2; round++) {
    for (let i = 1; i < vector.length; i++)
      vector[i] += (offDiagonal[i - 1] * vector[i - 1]) / pivots[i - 1];
    for (let i = vector.length - 1; i >= 0; i--)
      vector[i] =
        (vector[i] + (i + 1 < vector.length ? offDiagonal[i] * vector[i + 1] : 0)) / pivots[i];
    const length = Math.hypot(...vector);
    vector = vector.map((entry) => entry / length);
  }
  return vector;
}

/**
 * W⁻¹·(S − R) for diagonal weights W and row sums R. It is symmetric in the inner product weighted by
 * W. Its top eigenvector is the constant, which is deflated.
 */
class WeightedLaplacian {
  /** Gershgorin's bound on the magnitude of the eigenvalues. */
  readonly norm: number;
  /** The next Lanczos vector, before it is normalised. */
  readonly residual: Float64Array;
  readonly basis: Float32Array[] = [];
  readonly #totalWeight: number;

  constructor(
    private readonly group: Group,
    private readonly rowSums: Float64Array,
    private readonly weights: Float64Array,
  ) {
    this.residual = group.vector(Float64Array);
    this.#totalWeight = total(weights);
    let largest = 0;
    for (let i = 0; i < group.size; i++)
      if (rowSums[i] > largest * weights[i]) largest = rowSums[i] / weights[i];
    this.norm = 2 * largest;
  }

  /** Subtracts a multiple of `vector` and a constant from the residual, and returns its norm. */
  #subtract(vector: Float32Array, along: number, constant: number): number {
    const { residual, weights } = this;
    let squares = 0;
    for (let i = 0; i < residual.length; i++) {
      const entry = (residual[i] -= along * vector[i] + constant);
      squares += weights[i] * entry * entry;
    }
    return Math.sqrt(squares);
  }

  /** Makes the residual orthogonal to the constant, and returns its norm. */
  begin(): number {
    this.basis[0] ??= this.group.vector(Float32Array).fill(0);
    return this.#subtract(this.basis[0], 0, dot(this.residual, this.weights) / this.#totalWeight);
  }

  #nextVector(step: number, length: number): Float32Array {
    const { residual } = this;
    const scale = 1 / length;
    const vector = (this.basis[step] ??= this.group.vector(Float32Array));
    for (let i = 0; i < residual.length; i++)
      residual[i] = vector[i] = Math.fround(residual[i] * scale);
    return vector;
  }

  /** The three-term recurrence. On entry, the residual holds S·vector. */
  #orthogonalise(vector: Float32Array, previous: Float32Array, link: number): [number, number] {
    const { residual, weights, rowSums } = this;
    let along = 0;
    let sum = 0;
    let overlap = 0;
    for (let i = 0; i < residual.length; i++) {
      const weighted = residual[i] - rowSums[i] * vector[i] - link * weights[i] * previous[i];
      residual[i] = weighted / weights[i];
      along += weighted * vector[i];
      sum += weighted;
      overlap += weights[i] * vector[i];
    }
    // Rounding leaves a trace of the constant in each new vector, which would grow with every step.
    return [along, this.#subtract(vector, along, (sum - along * overlap) / this.#totalWeight)];
  }

  /** One Lanczos step from the residual, whose norm is `length`. Returns the diagonal entry and the next norm. */
  async extend(step: number, length: number): Promise<[number, number]> {
    const vector = this.#nextVector(step, length);
    await this.group.multiply(this.residual);
    return this.#orthogonalise(vector, this.basis[Math.max(0, step - 1)], step > 0 ? length : 0);
  }
}

/** Noise of about the same weighted size at every node, on top of the hint if there is one. */
function fillStart(
  vector: Float64Array,
  weights: Float64Array,
  hint: Float32Array | undefined,
  key: number,
): void {
  let [mean, squares] = [0, 0];
  for (let i = 0; hint && i < hint.length; i++) mean += hint[i] / hint.length;
  for (let i = 0; hint && i < hint.length; i++) squares += weights[i] * (hint[i] - mean) ** 2;
  const scale = squares > 0 ? HINT * Math.sqrt(vector.length / 12 / squares) : 0;
  for (let i = 0; i < vector.length; i++)
    vector[i] =
      scramble(key ^ i) / 2 ** 32 / Math.sqrt(weights[i]) + (hint ? scale * (hint[i] - mean) : 0);
}

function addMultiple(sum: Float64Array, factor: number, vector: Float32Array): void {
  for (let i = 0; i < sum.length; i++) sum[i] += factor * vector[i];
}

export interface Search {
  readonly random: Random;
  /** A guess at the vector. */
  readonly hint?: Float32Array;
  readonly signal: AbortSignal | undefined;
}

/**
 * The leading eigenvector of diag(weights)⁻¹·(S − diag(rowSums)), after the constant. `tolerance` is the
 * largest residual, as a share of the matrix's norm.
 */
export async function leadingVector(
  group: Group,
  rowSums: Float64Array,
  weights: Float64Array,
  { random, tolerance, hint, signal }: Search & { readonly tolerance: number },
): Promise<{ vector: Float64Array; converged: boolean }> {
  const matrix = new WeightedLaplacian(group, rowSums, weights);
  const { residual: vector, basis, norm } = matrix;
  fillStart(vector, weights, hint, random.below(2 ** 30));
  await pace(signal);
  let length = matrix.begin();
  let converged = !(norm > 0);
  for (
    let products = 0;
    !converged && products < MAX_PRODUCTS && length > 0;
    length = matrix.begin()
  ) {
    const [diagonal, offDiagonal]: number[][] = [[], []];
    let ritzVector: number[] = [];
    for (let step = 0; !converged && step < MOST_STEPS; step++, products++) {
      if (step > 0) offDiagonal.push(length);
      [diagonal[step], length] = await matrix.extend(step, length);
      ritzVector = topOfTridiagonal(diagonal, offDiagonal, norm);
      converged = length * ritzVector[step] <= tolerance * norm;
    }
    vector.fill(0);
    await inSlices(ritzVector.length, vector.length, signal, (start, end) => {
      for (let step = start; step < end; step++) addMultiple(vector, ritzVector[step], basis[step]);
    });
  }
  return { vector, converged };
}
