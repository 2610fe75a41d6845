import { TOTALS } from "@shoal/core-wasm";
import { inSlices } from "@shoal/data/internal";
import { type Table, scaled } from "@shoal/engine/internal";
import { squaredDistance, total } from "@shoal/linalg/internal";
import { ONE_SLICE, centroidAt, splitCentroids } from "./centroids.js";
import { type Search, type SearchMethod, fastestMethod, searches, sumClusters } from "./search.js";
import type { Space } from "./space.js";
import { RunningTotals, fieldOf, setMean } from "./totals.js";

/** The clusters that a set of centroids gives. */
export interface Clusters {
  readonly k: number;
  readonly centroids: Float64Array;
  /** Each cluster's mean, or its centroid if it is empty. */
  readonly means: Float64Array;
  /** For each cluster, Σw, and Σw·d² over the distances d to its centroid. */
  readonly sizes: Float64Array;
  readonly squaredDistances: Float64Array;
  readonly inertia: number;
}

/** The clusters after one of a series of assignments. */
export interface Partition extends Clusters {
  /** The sum of the squared distances that the centroids have moved since the call before. */
  readonly shift: number;
  /** Whether every row has the label that it had after the call before. */
  readonly stable: boolean;
}

export interface Measured extends Clusters {
  readonly distances: Float64Array;
}

/** Assigns a space's rows to centroids again and again, skipping work as the centroids settle. */
export class Assigner {
  /** Each row's nearest centroid in the last call. Ties go to the lowest index. */
  readonly labels: Table<Int32Array>;
  #search: Search | undefined;
  #last: { centroids: Float64Array; totals: RunningTotals } | undefined;

  constructor(
    readonly space: Space,
    private readonly method?: SearchMethod,
  ) {
    this.labels = space.work.table(Int32Array, space.rows.rows);
  }

  async assign(centroids: Float64Array): Promise<Partition> {
    const { space } = this;
    const { columns, sparse } = space.rows;
    const k = centroids.length / columns;
    const last =
      this.#search && this.#last?.centroids.length === centroids.length ? this.#last : undefined;
    if (!last || !this.#search) {
      this.finish();
      this.#search = await searches[this.method ?? fastestMethod(space, k)](space, this.labels, k);
    }
    const drifts = last && new Float64Array(k);
    let shift = last ? 0 : Infinity;
    if (last && drifts) {
      const measure = (start: number, end: number): void => {
        for (let c = start; c < end; c++) {
          const before = centroidAt(last.centroids, c, columns);
          const squared = squaredDistance(centroidAt(centroids, c, columns), before);
          drifts[c] = Math.sqrt(squared);
          shift += squared;
        }
      };
      if (centroids.length <= ONE_SLICE) measure(0, k);
      else await inSlices(k, columns, space.work.signal, measure);
    }
    // Sparse rows are cheap to sum again, and that keeps the zeros of their centroids exact.
    const carried = sparse ? undefined : last;
    const found = await this.#search.run(centroids, drifts, carried ? 1 : 0);
    let totals = carried ? carried.totals : new RunningTotals(found.totals, columns);
    if (carried && !totals.advance(carried.centroids, centroids, found.totals)) {
      totals = new RunningTotals(await sumClusters(space, this.labels, centroids), columns);
    }
    this.#last = { centroids, totals };
    const stable = last !== undefined && found.changed[0] === 0;
    const spent = carried && found.totals;
    return { ...(await statisticsOf(space, centroids, totals.values, spent)), shift, stable };
  }

  /** The latest partition summed afresh, free of carried rounding, with each cluster's Σw·d. */
  async measure(centroids: Float64Array): Promise<Measured> {
    const { space } = this;
    const carried = this.#last?.totals;
    const totals = carried?.fresh
      ? carried.values
      : await sumClusters(space, this.labels, centroids);
    // Any further iterations go on from the fresh sums.
    if (this.#last?.centroids === centroids)
      this.#last.totals = new RunningTotals(totals, space.rows.columns);
    const distances = fieldOf(totals, space.rows.columns, TOTALS.distance);
    return { ...(await statisticsOf(space, centroids, totals)), distances };
  }

  /** Frees everything but the labels. */
  finish(): void {
    for (const table of this.#search?.tables ?? []) table.release();
    this.#search = undefined;
  }
}

/**
 * The clusters that the kernels' `totals` describe. With many wide centroids, a new array for the means
 * costs more than computing them: they go into any `spent` totals, which may be these.
 */
export async function statisticsOf(
  { work, rows }: Space,
  centroids: Float64Array,
  totals: Float64Array,
  spent?: Float64Array,
): Promise<Clusters> {
  const { columns, sparse } = rows;
  const k = centroids.length / columns;
  const sizes = fieldOf(totals, columns, TOTALS.weight);
  const squaredDistances = fieldOf(totals, columns, TOTALS.squaredDistance);
  const means = spent?.subarray(0, centroids.length) ?? new Float64Array(centroids.length);
  await inSlices(k, columns, work.signal, (start, end) => {
    for (let c = start; c < end; c++) {
      if (sizes[c] === 0) means.set(centroidAt(centroids, c, columns), c * columns);
      // Dense rows are summed as offsets from their centroid.
      else setMean(means, sparse ? undefined : centroids, totals, c, columns, sizes[c]);
    }
  });
  return { k, centroids, means, sizes, squaredDistances, inertia: total(squaredDistances) };
}

/** Labels the rows by the nearest of some centroids, which are in the caller's units. */
export async function nearestCentroids(
  space: Space,
  centroids: Float64Array,
): Promise<Table<Int32Array>> {
  const k = centroids.length / space.rows.columns;
  const assigner = new Assigner(space, fastestMethod(space, k, true));
  await assigner.assign(scaled(centroids, space.scale));
  assigner.finish();
  return assigner.labels;
}

/** The means and sizes of labelled rows. Means are most precise if the `centroids` lie near them. */
export async function measureClusters(
  space: Space,
  labels: Table<Int32Array>,
  centroids: Float64Array,
): Promise<Clusters> {
  return statisticsOf(space, centroids, await sumClusters(space, labels, centroids));
}

/** The means of the clusters that have any weight, given labels below k, or −1 for rows in none. */
export async function meansOf(
  space: Space,
  labels: Int32Array,
  k: number,
): Promise<Float64Array[]> {
  const { work, rows } = space;
  // Rows in no cluster go to an extra one.
  const table = await work.tableOf(labels.map((label) => (label < 0 ? k : label)));
  const zeros = new Float64Array((k + 1) * rows.columns);
  const { means, sizes } = await measureClusters(space, table, zeros);
  table.release();
  return splitCentroids(means, rows.columns).filter((_, c) => c < k && sizes[c] > 0);
}
