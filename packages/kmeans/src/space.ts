import { inSlices, invalidInput, show } from "@shoal/data/internal";
import {
  type Rows,
  type Table,
  type Workspace,
  inSafeRange,
  unitScale,
} from "@shoal/engine/internal";

/** Dense rows rounded to a 16-bit grid. `ball` is the centre and then the radius of what it covers. */
export interface Grid {
  readonly ball: Float64Array;
  readonly codes: Table<Int32Array>;
  /** The codes' squared norms. */
  readonly norms: Table<Int32Array>;
}

/** The rows being clustered. Centroids and distances in a space are the caller's times `scale`. */
export interface Space {
  readonly work: Workspace;
  readonly rows: Rows;
  readonly scale: number;
  /** Each row's weight. Absent means 1. */
  readonly weights?: Table<Float64Array>;
  /** If given, only rows whose entry in `owners` is `owner` take part. */
  readonly owners?: Table<Int32Array>;
  readonly owner?: number;
  /** Whether the rows have unit length, and the centroids are kept so. */
  readonly spherical?: boolean;
  /** If some rows are all zero and so have no direction, 0 for those and 1 for the others. */
  readonly nonzero?: Table<Float64Array>;
  /** The rows on a grid, if several searches and seedings are to share one. */
  readonly grid?: Grid;
}

/** A space whose weights are the caller's times `weightScale`. */
export interface WeightedSpace extends Space {
  readonly weightScale: number;
}

/** `centroids` are any, in the caller's units, that the rows will be compared with. */
export async function euclideanSpace(
  work: Workspace,
  rows: Rows,
  centroids?: Float64Array,
): Promise<Space> {
  return { work, ...(await inSafeRange(work, rows, centroids)) };
}

/** Checks the caller's weights and makes them resident, times `scale`. */
export async function loadWeights(
  work: Workspace,
  given: ArrayLike<number>,
  rows: number,
): Promise<{ table: Table<Float64Array>; scale: number }> {
  if (given.length !== rows) {
    throw invalidInput(`there are ${given.length} weights for ${rows} rows`, given.length);
  }
  const weights = new Float64Array(rows);
  let largest = 0;
  await inSlices(rows, 4, work.signal, (start, end) => {
    for (let row = start; row < end; row++) {
      const weight = given[row];
      if (!Number.isFinite(weight) || weight < 0) {
        const message = `the weight of row ${row} is ${show(weight)}, but weights must be finite and not negative`;
        throw invalidInput(message, weight, { row });
      }
      weights[row] = weight;
      largest = Math.max(largest, weight);
    }
  });
  if (largest === 0) throw invalidInput("all weights are 0", 0);
  // With the largest weight near 1, weight × squared distance cannot overflow.
  const scale = unitScale(largest);
  await inSlices(rows, 1, work.signal, (start, end) => {
    for (let row = start; row < end; row++) weights[row] *= scale;
  });
  return { table: await work.tableOf(weights), scale };
}

/** As `euclideanSpace`, with the caller's weights if there are any, times `weightScale`. */
export async function weightedSpace(
  work: Workspace,
  rows: Rows,
  weights: ArrayLike<number> | undefined,
  centroids?: Float64Array,
): Promise<WeightedSpace> {
  const loaded = weights && (await loadWeights(work, weights, rows.rows));
  const space = await euclideanSpace(work, rows, centroids);
  return { ...space, weights: loaded?.table, weightScale: loaded?.scale ?? 1 };
}
