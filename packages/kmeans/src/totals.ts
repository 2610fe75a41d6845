import { TOTALS } from "@shoal/core-wasm";
import type { Space } from "./space.js";

/** From this many totals, 32 kB, they no longer stay in the first-level cache. */
const CACHED_TOTALS = 4096;

/**
 * The cost to declare for a pass that sums k clusters at this `cost` for a row. One thread adds up all
 * the chunks' totals, which is slow if they are many. A lower cost gets fewer and longer chunks.
 */
export function summingCost({ rows }: Space, k: number, cost: number): number {
  if (rows.sparse || k * rows.columns <= CACHED_TOTALS) return cost;
  // The engine gives a chunk at least 8 multiply-adds for each total. This cost leaves two such chunks.
  const shared = (16 * k * (rows.columns + TOTALS.sums)) / rows.rows;
  return Math.min(cost, Math.max(cost / 4, shared));
}

/** One number of each cluster's record. */
export function fieldOf(totals: Float64Array, columns: number, field: number): Float64Array {
  const stride = columns + TOTALS.sums;
  const values = new Float64Array(totals.length / stride);
  for (let c = 0; c < values.length; c++) values[c] = totals[c * stride + field];
  return values;
}

/** Sets mean c to its sums over its `size`, plus any origin. The means may begin where the totals do. */
export function setMean(
  means: Float64Array,
  origins: Float64Array | undefined,
  totals: Float64Array,
  c: number,
  columns: number,
  size: number,
): void {
  const end = (c + 1) * columns;
  for (let j = c * columns, at = j + (c + 1) * TOTALS.sums; j < end; j++, at++)
    means[j] = (origins ? origins[j] : 0) + totals[at] / size;
}

/**
 * Moves the sums of a cluster's record to its new centroid, which begins at `first`, and adds their
 * changes. Returns its Σw·d² about the new centroid, before the changes.
 */
function moveRecord(
  values: Float64Array,
  record: number,
  changes: Float64Array,
  from: Float64Array,
  to: Float64Array,
  first: number,
  columns: number,
): number {
  const weight = values[record + TOTALS.weight];
  let squares = values[record + TOTALS.squaredDistance];
  for (let j = first, at = record + TOTALS.sums; j < first + columns; j++, at++) {
    // With r = Σw(x − c), moving c by s takes W·s from r and adds W·s² − 2s·r to the squares.
    const shift = to[j] - from[j];
    squares += shift * (weight * shift - 2 * values[at]);
    values[at] += changes[at] - weight * shift;
  }
  return squares;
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
      const squares = moveRecord(values, record, changes, from, to, c * columns, columns);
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
