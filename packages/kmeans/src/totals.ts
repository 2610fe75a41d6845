import { TOTALS } from "@shoal/core-wasm";

/** One number of each cluster's record. */
export function fieldOf(totals: Float64Array, columns: number, field: number): Float64Array {
  const stride = columns + TOTALS.sums;
  return new Float64Array(totals.length / stride).map((_, c) => totals[c * stride + field]);
}

/** A total that has fallen below this share of its peak has lost too many digits to cancellation. */
const TRUSTED = 1e-6;

/**
 * The clusters' totals, carried from one iteration to the next. Only rows that change cluster are
 * added and taken away, so a row that its bounds settle is never read.
 */
export class RunningTotals {
  /** Whether the totals are as summed. Once carried, their Σw·d is out of date. */
  fresh = true;
  readonly #peakWeights: Float64Array;
  readonly #peakSquares: Float64Array;

  constructor(
    readonly values: Float64Array,
    private readonly columns: number,
  ) {
    this.#peakWeights = fieldOf(values, columns, TOTALS.weight);
    this.#peakSquares = fieldOf(values, columns, TOTALS.squaredDistance);
  }

  /** Moves the totals to new centroids and applies `changes`. False if they must be summed afresh. */
  advance(from: Float64Array, to: Float64Array, changes: Float64Array): boolean {
    const { values, columns } = this;
    this.fresh = false;
    for (let c = 0; c < this.#peakWeights.length; c++) {
      const record = c * (columns + TOTALS.sums);
      const weight = values[record + TOTALS.weight];
      let squares = values[record + TOTALS.squaredDistance];
      for (let j = 0; j < columns; j++) {
        // With r = Σw(x − c), moving c by s takes W·s from r and adds W·s² − 2s·r to the squares.
        const shift = to[c * columns + j] - from[c * columns + j];
        const at = record + TOTALS.sums + j;
        squares += shift * (weight * shift - 2 * values[at]);
        values[at] += changes[at] - weight * shift;
      }
      const newWeight = (values[record + TOTALS.weight] += changes[record + TOTALS.weight]);
      const newSquares = squares + changes[record + TOTALS.squaredDistance];
      values[record + TOTALS.squaredDistance] = newSquares;
      this.#peakWeights[c] = Math.max(this.#peakWeights[c], newWeight);
      this.#peakSquares[c] = Math.max(this.#peakSquares[c], squares, newSquares);
      if (newWeight < TRUSTED * this.#peakWeights[c] || newSquares < TRUSTED * this.#peakSquares[c])
        return false;
    }
    return true;
  }
}
