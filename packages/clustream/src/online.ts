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
  /** Each row's own reading, if they differ. */
  readonly readings?: Float64Array;
  /** Whether the stream is still being initialised. */
  readonly initial: boolean;
  readonly random: Random;
}

export interface Maintained extends Herd {
  /** For each earlier micro-cluster, the one that holds it now, or −1 if it was deleted. */
  readonly fates: Int32Array;
  readonly outliers: number;
  /** The earlier micro-clusters with the points that they absorbed, before any was merged or deleted. */
  readonly grown: Float64Array;
}

/** For each group of points, the mean of their readings and the sum of squared deviations from it. */
interface TimeMoments {
  readonly means: Float64Array;
  readonly spreads: Float64Array;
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

/** Each row's nearest micro-cluster. */
export async function nearestSlots(work: Workspace, rows: Rows, herd: Herd): Promise<Int32Array> {
  const records = splitRecords(herd.records, rows.columns);
  const reach = new Float64Array(records.length).fill(Infinity);
  return work.read((await runAbsorb(work, rows, records, reach)).labels);
}

/** The micro-clusters with times that are possible once the clock has gone back to the reading `now`. */
export function setBack(herd: Herd, columns: number, now: number): Herd {
  const records = herd.records.slice();
  for (const record of splitRecords(records, columns)) {
    const mean = (record[MICRO.timeMean] = Math.min(record[MICRO.timeMean], now));
    // The Bhatia–Davis bound on the variance of readings from 1 to `now`.
    const widest = record[MICRO.weight] * (now - mean) * Math.max(0, mean - 1);
    record[MICRO.timeSpread] = Math.min(record[MICRO.timeSpread], widest);
  }
  return { ...herd, records };
}

/** The moments for the rows of each label from 0 to k − 1. */
async function timeMomentsOf(
  { work, now, readings }: Batch,
  table: Table<Int32Array>,
  k: number,
): Promise<TimeMoments> {
  const [means, spreads] = [new Float64Array(k), new Float64Array(k)];
  if (!readings) return { means: means.fill(now), spreads };
  const [labels, counts] = [await work.read(table), new Float64Array(k)];
  await inSlices(labels.length, 4, work.signal, (start, end) => {
    for (let row = start; row < end; row++) {
      const label = labels[row];
      if (label < 0) continue;
      const lag = readings[row] - means[label];
      means[label] += lag / ++counts[label];
      spreads[label] += lag * (readings[row] - means[label]);
    }
  });
  return { means, spreads };
}

/** Adds the points that a micro-cluster absorbed, given as sums of offsets from its centre. */
function takeIn(
  record: Float64Array,
  absorbed: Float64Array,
  timeMean: number,
  timeSpread: number,
): void {
  const added = absorbed[TOTALS.weight];
  if (added === 0) return;
  const weight = record[MICRO.weight] + added;
  const lag = timeMean - record[MICRO.timeMean];
  record[MICRO.timeSpread] += timeSpread + (lag * lag * record[MICRO.weight] * added) / weight;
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

/** Groups of points that ask for a micro-cluster. Without the optional fields they are single ones. */
interface Arrivals {
  readonly means: Float64Array;
  readonly timeMeans: ArrayLike<number>;
  readonly sizes?: Float64Array;
  readonly spreads?: Float64Array;
  readonly timeSpreads?: Float64Array;
}

/** A call of the kernel measures distances worth about this many multiply-adds, so that an abort is prompt. */
const LOT_COST = 2e7;

/** The micro-clusters while one batch's arrivals are admitted. See the kernel for the state's layout. */
class Admission {
  #state: Float64Array;
  #nextId: number;
  /** How many micro-clusters there were at first, and how many have had their distances measured. */
  readonly #earlier: number;
  #measured = 0;
  readonly #stride: number;
  /** How many micro-clusters one call can measure against all the others. */
  readonly lot: number;

  constructor(
    private readonly batch: Batch,
    private readonly capacity: number,
    records: readonly Float64Array[],
    nextId: number,
    { recentPoints }: Settings,
  ) {
    const stride = (this.#stride = batch.rows.columns + MICRO.mean);
    this.#nextId = nextId;
    this.#earlier = records.length;
    this.lot = Math.ceil(LOT_COST / capacity / (batch.rows.columns + 8));
    this.#state = new Float64Array(capacity * (stride + 3)).fill(-1, capacity * (stride + 1));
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

  async admit(
    { means, timeMeans, sizes, spreads, timeSpreads }: Arrivals,
    reachFactor: number,
  ): Promise<void> {
    const { columns } = this.batch.rows;
    const arrivals = new Float64Array(timeMeans.length * this.#stride);
    for (let i = 0, at = 0; i < timeMeans.length; i++, at += this.#stride) {
      arrivals[at + MICRO.weight] = sizes?.[i] ?? 1;
      arrivals[at + MICRO.spread] = spreads?.[i] ?? 0;
      arrivals[at + MICRO.timeMean] = timeMeans[i];
      arrivals[at + MICRO.timeSpread] = timeSpreads?.[i] ?? 0;
      arrivals[at + MICRO.id] = this.#nextId++;
      arrivals.set(centroidAt(means, i, columns), at + MICRO.mean);
    }
    while (this.#measured + this.lot < this.#earlier)
      await this.#run(this.#measured + this.lot, arrivals.subarray(0, 0), reachFactor);
    const length = this.lot * this.#stride;
    for (let at = 0; at === 0 || at < arrivals.length; at += length)
      await this.#run(this.capacity, arrivals.subarray(at, at + length), reachFactor);
  }

  async #run(measureTo: number, arrivals: Float64Array, reachFactor: number): Promise<void> {
    const { capacity } = this;
    const { work, rows } = this.batch;
    const arrivalCount = arrivals.length / this.#stride;
    const unmeasured = Math.max(0, Math.min(measureTo, this.#earlier) - this.#measured);
    const cost = ((unmeasured * measureTo) / 2 + 3 * arrivalCount * capacity) * (rows.columns + 8);
    const { out } = await work.run("admit", 1, cost + this.#state.length, {
      state: this.#state,
      capacity,
      columns: rows.columns,
      measured: this.#measured,
      measureTo,
      arrivals,
      arrivalCount,
      reachFactor,
      out: sum(this.#state.length),
      scratch: scratch(4 * capacity + 16),
    });
    this.#state = out;
    this.#measured = measureTo;
  }

  finish(): Omit<Maintained, "outliers" | "grown"> {
    const [state, stride] = [this.#state, this.#stride];
    let count = 0;
    while (count < this.capacity && state[count * stride + MICRO.weight] > 0) count++;
    const fates = Int32Array.from(
      state.subarray(this.capacity * (stride + 1)).subarray(0, this.#earlier),
    );
    return { records: state.slice(0, count * stride), nextId: this.#nextId, fates };
  }
}

export async function maintain(batch: Batch, herd: Herd, settings: Settings): Promise<Maintained> {
  const { work, rows, now, readings, random } = batch;
  const { microClusters, boundary } = settings;
  const { columns } = rows;
  const grown = herd.records.slice();
  const records = splitRecords(grown, columns);
  const capacity = Math.min(microClusters, records.length + rows.rows);

  if (batch.initial) {
    const k = Math.min(microClusters, rows.rows);
    const fit = await bestOfRestarts({ work, rows, scale: 1 }, random, {
      k,
      restarts: 1,
      maxIterations: 10,
      tolerance: 1e-2,
      // The upkeep merges micro-clusters anyway, so a rough start is enough.
      plain: true,
    });
    const spreads = fit.squaredDistances.map((squares, c) => {
      const shift = squaredDistance(
        centroidAt(fit.means, c, columns),
        centroidAt(fit.centroids, c, columns),
      );
      return Math.max(0, squares - fit.sizes[c] * shift);
    });
    const admission = new Admission(batch, capacity, records, herd.nextId, settings);
    const { means, sizes } = fit;
    const times = await timeMomentsOf(batch, fit.labels, sizes.length);
    await admission.admit(
      { means, sizes, spreads, timeMeans: times.means, timeSpreads: times.spreads },
      0,
    );
    return { ...admission.finish(), outliers: 0, grown };
  }

  const reach = Float64Array.from(records, (record) => reachOf(record, boundary));
  const { labels, totals, outliers: count } = await runAbsorb(work, rows, records, reach);
  const { means, spreads } = await timeMomentsOf(batch, labels, records.length);
  records.forEach((record, slot) =>
    takeIn(record, centroidAt(totals, slot, columns + TOTALS.sums), means[slot], spreads[slot]),
  );

  const outliers = await outliersIn(work, labels, count);
  const admission = new Admission(batch, capacity, records, herd.nextId, settings);
  // This runs even with no outliers, to bring the distances between micro-clusters up to date.
  for (let start = 0; start === 0 || start < count; start += admission.lot) {
    const lot = outliers.subarray(start, start + admission.lot);
    const timeMeans = Array.from(lot, (row) => readings?.[row] ?? now);
    await admission.admit({ means: await work.take(rows, lot), timeMeans }, boundary);
  }
  return { ...admission.finish(), outliers: count, grown };
}
