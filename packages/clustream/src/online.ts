// The online phase (Backhoff and Ntoutsi, §IV.A): absorb a batch's points in parallel, then take its
// outliers in order. Each joins a micro-cluster made in this batch, or replaces a stale one, or has the
// closest pair merged to make room.
import { MICRO, TOTALS, tileScratchBytes } from "@shoal/core-wasm";
import type { Random } from "@shoal/data";
import { inSlices } from "@shoal/data/internal";
import { type Rows, type Table, type Workspace, scratch, sum } from "@shoal/engine/internal";
import { bestOfRestarts, centroidAt, joinCentroids, splitCentroids } from "@shoal/kmeans/internal";
import { squaredDistance } from "@shoal/linalg/internal";
import type { Settings } from "./options.js";
import { relevanceStamp } from "./relevance.js";

/** Micro-clusters as records, and the id of the next new one. */
export interface Herd {
  readonly records: Float64Array;
  readonly nextId: number;
}

export interface Batch {
  readonly work: Workspace;
  readonly rows: Rows;
  /** The clock's reading, and the reading before which a micro-cluster is stale. */
  readonly now: number;
  readonly staleBefore: number;
  /** Whether the stream is still being initialised. */
  readonly initial: boolean;
  readonly random: Random;
}

export interface Maintained extends Herd {
  /** For each earlier micro-cluster, the one that holds it now, or −1 if it was deleted. */
  readonly fates: Int32Array;
  readonly outliers: number;
}

export function splitRecords(records: Float64Array, columns: number): Float64Array[] {
  return splitCentroids(records, columns + MICRO.mean);
}

/** The squared distance within which a micro-cluster absorbs. A singleton reaches to its nearest other. */
export function reachOf(record: Float64Array, boundary: number): number {
  if (record[MICRO.weight] > 1)
    return (boundary ** 2 * record[MICRO.spread]) / record[MICRO.weight];
  return Number.isFinite(record[MICRO.gap]) ? record[MICRO.gap] : 0;
}

export async function runAbsorb(
  work: Workspace,
  rows: Rows,
  records: readonly Float64Array[],
  reach: Float64Array,
  scores?: Table<Float64Array>,
): Promise<{ labels: Table<Int32Array>; totals: Float64Array; outliers: number }> {
  const k = records.length;
  const labels = work.table(Int32Array, rows.rows);
  const { totals, outliers } = await work.run("absorb", rows, (k * rows.columns) / 2, {
    k,
    reach,
    labels,
    scores,
    centres: joinCentroids(records.map((record) => record.subarray(MICRO.mean))),
    totals: sum(k * (rows.columns + TOTALS.sums)),
    outliers: sum(1),
    scratch: scratch(tileScratchBytes(k, rows)),
  });
  return { labels, totals, outliers: outliers[0] };
}

/** Adds the points that a micro-cluster absorbed, given as sums of offsets from its centre. */
function takeIn(record: Float64Array, absorbed: Float64Array, now: number): void {
  const added = absorbed[TOTALS.weight];
  if (added === 0) return;
  const weight = record[MICRO.weight] + added;
  const lag = now - record[MICRO.timeMean];
  record[MICRO.timeSpread] += (lag * lag * record[MICRO.weight] * added) / weight;
  record[MICRO.timeMean] += (lag * added) / weight;
  let spread = absorbed[TOTALS.squaredDistance];
  for (let j = 0; j < absorbed.length - TOTALS.sums; j++) {
    const shift = absorbed[TOTALS.sums + j] / weight;
    record[MICRO.mean + j] += shift;
    spread -= weight * shift * shift;
  }
  record[MICRO.spread] += Math.max(0, spread);
  record[MICRO.weight] = weight;
}

/** The rows labelled −1. */
async function outliersIn(
  work: Workspace,
  table: Table<Int32Array>,
  count: number,
): Promise<Int32Array> {
  const outliers = new Int32Array(count);
  const labels = count > 0 ? await work.read(table) : outliers;
  let found = 0;
  await inSlices(labels.length, 1, work.signal, (start, end) => {
    for (let row = start; row < end; row++) if (labels[row] < 0) outliers[found++] = row;
  });
  return outliers;
}

/** The micro-clusters while one batch's arrivals are admitted. See the kernel for the state's layout. */
class Admission {
  #state: Float64Array;
  #nextId: number;
  readonly #stride: number;

  constructor(
    private readonly batch: Batch,
    private readonly capacity: number,
    records: readonly Float64Array[],
    nextId: number,
    { recentPoints }: Settings,
  ) {
    const stride = (this.#stride = batch.rows.columns + MICRO.mean);
    this.#nextId = nextId;
    this.#state = new Float64Array(capacity * (stride + 2)).fill(-1, capacity * (stride + 1));
    records.forEach((record, slot) => {
      const { weight, timeMean, timeSpread } = MICRO;
      // A stamp is never before the mean time, and takes longer to work out.
      const stamp =
        record[timeMean] >= batch.staleBefore
          ? Infinity
          : relevanceStamp(record[weight], record[timeMean], record[timeSpread], recentPoints);
      this.#state.set(record, slot * stride);
      this.#state[capacity * stride + slot] = Math.max(0, batch.staleBefore - stamp);
      this.#state[capacity * (stride + 1) + slot] = slot;
    });
  }

  /** Admits groups of points, which are single ones unless `sizes` and `spreads` are given. */
  async admit(
    means: Float64Array,
    reachFactor: number,
    sizes?: Float64Array,
    spreads?: Float64Array,
  ): Promise<void> {
    const { work, rows, now } = this.batch;
    const { capacity } = this;
    const { columns } = rows;
    const arrivalCount = means.length / columns;
    const arrivals = new Float64Array(arrivalCount * this.#stride);
    for (let i = 0, at = 0; i < arrivalCount; i++, at += this.#stride) {
      arrivals[at + MICRO.weight] = sizes?.[i] ?? 1;
      arrivals[at + MICRO.spread] = spreads?.[i] ?? 0;
      arrivals[at + MICRO.timeMean] = now;
      arrivals[at + MICRO.id] = this.#nextId++;
      arrivals.set(centroidAt(means, i, columns), at + MICRO.mean);
    }
    const cost = (capacity / 2 + 3 * arrivalCount) * capacity * (columns + 8);
    const args = { state: this.#state, capacity, columns, arrivals, arrivalCount, reachFactor };
    this.#state = (
      await work.run("admit", 1, cost, {
        ...args,
        out: sum(this.#state.length),
        scratch: scratch(4 * capacity + 16),
      })
    ).out;
  }

  finish(earlier: number): Omit<Maintained, "outliers"> {
    const [state, stride] = [this.#state, this.#stride];
    let count = 0;
    while (count < this.capacity && state[count * stride + MICRO.weight] > 0) count++;
    const fates = Int32Array.from(
      state.subarray(this.capacity * (stride + 1)).subarray(0, earlier),
    );
    return { records: state.slice(0, count * stride), nextId: this.#nextId, fates };
  }
}

/** Outliers go to the kernel in lots of about this many multiply-adds, so that an abort is prompt. */
const LOT_COST = 2e7;

export async function maintain(batch: Batch, herd: Herd, settings: Settings): Promise<Maintained> {
  const { work, rows, now, random } = batch;
  const { microClusters, boundary } = settings;
  const { columns } = rows;
  const records = splitRecords(herd.records.slice(), columns);
  const capacity = Math.min(microClusters, records.length + rows.rows);

  if (batch.initial) {
    const k = Math.min(microClusters, rows.rows);
    const fit = await bestOfRestarts({ work, rows, scale: 1 }, random, {
      k,
      restarts: 1,
      maxIterations: 10,
      tolerance: 1e-2,
    });
    const spreads = fit.squaredDistances.map((squares, c) => {
      const shift = squaredDistance(
        centroidAt(fit.means, c, columns),
        centroidAt(fit.centroids, c, columns),
      );
      return Math.max(0, squares - fit.sizes[c] * shift);
    });
    const admission = new Admission(batch, capacity, records, herd.nextId, settings);
    await admission.admit(fit.means, 0, fit.sizes, spreads);
    return { ...admission.finish(records.length), outliers: 0 };
  }

  const reach = Float64Array.from(records, (record) => reachOf(record, boundary));
  const { labels, totals, outliers: count } = await runAbsorb(work, rows, records, reach);
  records.forEach((record, slot) =>
    takeIn(record, centroidAt(totals, slot, columns + TOTALS.sums), now),
  );

  const outliers = await outliersIn(work, labels, count);
  const admission = new Admission(batch, capacity, records, herd.nextId, settings);
  const lot = Math.max(capacity, Math.ceil(LOT_COST / capacity / (columns + 8)));
  // This runs even with no outliers, to bring the distances between micro-clusters up to date.
  for (let start = 0; start === 0 || start < count; start += lot) {
    await admission.admit(await work.take(rows, outliers.subarray(start, start + lot)), boundary);
  }
  return { ...admission.finish(records.length), outliers: count };
}
