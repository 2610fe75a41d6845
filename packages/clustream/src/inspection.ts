// The micro-clusters as callers see them.
import { MICRO } from "@shoal/core-wasm";
import type { Points } from "@shoal/data";
import type { Workspace } from "@shoal/engine/internal";
import { reachOf, runAbsorb, splitRecords } from "./online.js";
import type { Settings } from "./options.js";
import { relevanceStamp } from "./relevance.js";
import { type Stream, loadBatch } from "./stream.js";

export interface MicroCluster {
  /** It lasts through merges with lighter micro-clusters, and is never reused. */
  readonly id: number;
  readonly centroid: number[];
  /** How many points it has absorbed, and their RMS distance to the centroid. */
  readonly weight: number;
  readonly radius: number;
  /** The mean time of its points, and the estimated mean time of its last `recentPoints`. */
  readonly meanTime: number;
  readonly relevance: number;
}

export function describeMicroClusters(
  { herd, columns, scale, clock }: Stream,
  { recentPoints }: Settings,
): MicroCluster[] {
  const timeAt = (reading: number): number => clock.first + (reading - 1) * (clock.unit ?? 1);
  return splitRecords(herd.records, columns).map((record) => {
    const weight = record[MICRO.weight];
    return {
      id: record[MICRO.id],
      centroid: Array.from(record.subarray(MICRO.mean), (value) => value / scale),
      weight,
      radius: Math.sqrt(record[MICRO.spread] / weight) / scale,
      meanTime: timeAt(record[MICRO.timeMean]),
      relevance: timeAt(
        relevanceStamp(weight, record[MICRO.timeMean], record[MICRO.timeSpread], recentPoints),
      ),
    };
  });
}

export async function scoreOutliers(
  work: Workspace,
  stream: Stream,
  points: Points,
  { boundary }: Settings,
): Promise<Float64Array> {
  const { rows } = await loadBatch(work, points, stream);
  const records = splitRecords(stream.herd.records, stream.columns);
  // A micro-cluster with no width of its own is given that of all the points around their centres.
  // Otherwise a singleton in empty space would make its whole surroundings look normal.
  const total = (field: number): number => records.reduce((sum, record) => sum + record[field], 0);
  const usual = (boundary ** 2 * total(MICRO.spread)) / total(MICRO.weight);
  const reach = Float64Array.from(records, (record) =>
    record[MICRO.spread] > 0 ? reachOf(record, boundary) : usual,
  );
  const scores = work.table(Float64Array, rows.rows);
  await runAbsorb(work, rows, records, reach, scores);
  return (await work.read(scores)).map(Math.sqrt);
}
