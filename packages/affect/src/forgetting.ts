// The forgetting factor that minimises the expected squared error (Fu, equations 4.3 to 4.9):
//   α = Σ var / Σ ((Ψ_previous − mean)² + var),
// where each entry of W has the mean and variance of its block.

/** Sums over the objects that are known at both times, for k clusters. */
export class BlockSums {
  readonly sizes: Float64Array;
  /**
   * For each block: Σw, Σw² and Σψ_previous. Block c·k + d lies between clusters c and d, without the
   * diagonal, and block k² + c is the diagonal of c.
   */
  readonly present: Float64Array;
  readonly squares: Float64Array;
  readonly past: Float64Array;
  /** Σψ_previous² over all blocks. */
  pastSquares = 0;

  constructor(readonly k: number) {
    this.sizes = new Float64Array(k);
    [this.present, this.squares, this.past] = [0, 1, 2].map(() => new Float64Array(k * k + k));
  }

  entries(block: number): number {
    const { k, sizes } = this;
    if (block >= k * k) return sizes[block - k * k];
    const [c, d] = [Math.floor(block / k), block % k];
    return sizes[c] * (c === d ? sizes[d] - 1 : sizes[d]);
  }
}

/** A sum of squared deviations under this share of the sum of squares is rounding error. */
const ROUNDING = 1e-12;

export function forgettingFactor(sums: BlockSums): number {
  const { present, squares, past } = sums;
  let variance = 0;
  let bias = sums.pastSquares;
  for (let block = 0; block < present.length; block++) {
    const entries = sums.entries(block);
    if (entries === 0) continue;
    const mean = present[block] / entries;
    const deviations = squares[block] - mean * present[block];
    if (entries > 1 && deviations > ROUNDING * squares[block])
      variance += (deviations * entries) / (entries - 1);
    bias += mean * (present[block] - 2 * past[block]);
  }
  return variance > 0 ? variance / (variance + Math.max(0, bias)) : 0;
}
