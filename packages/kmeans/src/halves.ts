// 2-means within every cluster at once, to learn what a split of each would gain.
import { TOTALS, tileScratchBytes } from "@shoal/core-wasm";
import { Random } from "@shoal/data";
import { inSlices } from "@shoal/data/internal";
import { type Table, scratch, sum } from "@shoal/engine/internal";
import { total } from "@shoal/linalg/internal";
import { type Measured, statisticsOf } from "./assigner.js";
import { packInSlices } from "./centroids.js";
import type { Space } from "./space.js";
import { fieldOf, summingCost } from "./totals.js";

/** Labelled rows, and the figures of their k clusters. */
export interface LabelledClusters extends Omit<Measured, "distances"> {
  readonly labels: Table<Int32Array>;
}

/** The 2k halves that the rows choose, if a row of cluster c may go to `halves` 2c or 2c + 1. */
export async function measureHalves(
  space: Space,
  { k, labels }: LabelledClusters,
  halves: Float64Array,
  { shares, leadScales }: { shares?: Float64Array; leadScales?: Float64Array } = {},
): Promise<Measured> {
  const { work, rows, weights } = space;
  const sides = work.table(Int32Array, rows.rows);
  const leads = leadScales && work.table(Float64Array, rows.rows);
  const share = shares ? total(shares) / k : 1;
  const cost = summingCost(space, 2 * k, 2 + 4 * rows.rowLength * share);
  const { totals } = await work.run("assignHalves", rows, cost, {
    halves: await packInSlices(space, halves),
    k,
    labels,
    weights,
    shares,
    leadScales,
    leads,
    sides,
    totals: sum(2 * k * (rows.columns + TOTALS.sums)),
    scratch: scratch(tileScratchBytes(0, rows)),
  });
  sides.release();
  leads?.release();
  const distances = fieldOf(totals, rows.columns, TOTALS.distance);
  return { ...(await statisticsOf(space, halves, totals, totals)), distances };
}

/** A sample of this many rows of a cluster shows any part of it that holds a few percent. */
const SAMPLED_ROWS = 256;

/**
 * Among many columns 2-means stays near a random cut, since each row draws its own half towards itself.
 * Weighting the rows by their distance from the cut makes a step one of the power method, which turns
 * the cut across the cluster's widest axis. The axis of a real gap dominates within a few steps.
 */
const POWER_STEPS = 4;
const LLOYD_STEPS = 2;

/** Halves each cluster by 2-means on a sample of its rows, from a cut across its widest axis. */
export async function findHalves(space: Space, clusters: LabelledClusters): Promise<Measured> {
  const { work, rows } = space;
  const { columns } = rows;
  const { k, means, sizes, squaredDistances } = clusters;
  // The cuts have their own numbers, so that looking for a split does not alter the caller's later draws.
  const random = new Random(k);
  const start = new Float64Array(2 * means.length);
  await inSlices(k, 8 * columns, work.signal, (first, end) => {
    for (let c = first; c < end; c++) {
      const deviation = Math.sqrt(squaredDistances[c] / sizes[c] / columns) || 0;
      for (let j = 0; j < columns; j++) {
        const offset = deviation * (random.uniform() - 0.5);
        start[2 * c * columns + j] = means[c * columns + j] - offset;
        start[(2 * c + 1) * columns + j] = means[c * columns + j] + offset;
      }
    }
  });
  const meanWeight = total(sizes) / rows.rows;
  const shares = sizes.map((size) => Math.min(1, (SAMPLED_ROWS * meanWeight) / size));
  // Leads are taken relative to the cluster's variance, so that weight × squared distance stays in range.
  const leadScales = sizes.map((size, c) => Math.min(Number.MAX_VALUE, size / squaredDistances[c]));
  let halves = await measureHalves(space, clusters, start, { shares, leadScales });
  for (let step = 1; step < POWER_STEPS + LLOYD_STEPS; step++) {
    const sampling = step < POWER_STEPS ? { shares, leadScales } : { shares };
    halves = await measureHalves(space, clusters, halves.means, sampling);
  }
  return halves;
}
