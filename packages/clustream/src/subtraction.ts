// The paper's windows: a later snapshot of the micro-clusters minus an earlier one. Each stretch keeps
// the difference between its two snapshots, and a window adds these up by micro-cluster. The sum is
// the same, but the points of a deleted micro-cluster stay in the windows that they came in.
import { MICRO, SUMMARY } from "@shoal/core-wasm";
import { inSlices } from "@shoal/data/internal";
import { joinCentroids } from "@shoal/kmeans/internal";
import type { Entry, Shrink } from "./entry.js";

export type Difference = Pick<Entry, "records" | "owners" | "fates">;

/** Two links in a row as one. A missing link leaves every micro-cluster where it is. */
export function composeFates(
  fates: Int32Array | undefined,
  onwards: Int32Array | undefined,
): Int32Array | undefined {
  return fates && onwards ? fates.map((slot) => onwards[slot] ?? -1) : (fates ?? onwards);
}

/** Adds a group of points to a summary record. With its weight and spread negated, takes it out. */
function include(
  record: number[],
  weight: number,
  spread: number,
  source: Float64Array,
  mean: number,
): void {
  const before = record[SUMMARY.weight];
  const total = (record[SUMMARY.weight] = before + weight);
  if (total <= 0) return;
  const share = weight / total;
  let squared = 0;
  for (let j: number = SUMMARY.mean; j < record.length; j++) {
    const offset = source[mean++] - record[j];
    squared += offset * offset;
    record[j] += share * offset;
  }
  record[SUMMARY.spread] = Math.max(0, record[SUMMARY.spread] + spread + squared * before * share);
}

function recordOf(
  weight: number,
  spread: number,
  source: Float64Array,
  mean: number,
  columns: number,
): number[] {
  const record = [weight, spread];
  for (let j = 0; j < columns; j++) record.push(source[mean + j]);
  return record;
}

/** `owned` has a record, or a hole, for each micro-cluster. `loose` records belong to none. */
function pack(owned: number[][], loose: Float64Array, columns: number): Difference {
  const stride = columns + SUMMARY.mean;
  const slots: number[] = [];
  owned.forEach((record, slot) => record[SUMMARY.weight] > 0 && slots.push(slot));
  const records = new Float64Array(slots.length * stride + loose.length);
  const owners = new Int32Array(records.length / stride).fill(-1);
  slots.forEach((slot, i) => records.set(owned[slot], i * stride));
  records.set(loose, slots.length * stride);
  owners.set(slots);
  return { records, owners };
}

/**
 * What the micro-clusters gained between two snapshots. `grown` is the earlier ones with the points
 * that they absorbed before any was deleted.
 */
export function difference(
  earlier: Float64Array,
  grown: Float64Array,
  later: Float64Array,
  fates: Int32Array,
  columns: number,
): Difference {
  const stride = columns + MICRO.mean;
  const summaryAt = (herd: Float64Array, at: number): number[] =>
    recordOf(herd[at + MICRO.weight], herd[at + MICRO.spread], herd, at + MICRO.mean, columns);
  const gains = Array.from({ length: later.length / stride }, (_, slot) =>
    summaryAt(later, slot * stride),
  );
  const loose: number[][] = [];
  fates.forEach((slot, old) => {
    const at = old * stride;
    const gain = slot >= 0 ? gains[slot] : summaryAt(grown, at);
    include(
      gain,
      -earlier[at + MICRO.weight],
      -earlier[at + MICRO.spread],
      earlier,
      at + MICRO.mean,
    );
    if (slot < 0 && gain[SUMMARY.weight] > 0) loose.push(gain);
  });
  return { ...pack(gains, new Float64Array(loose.flat()), columns), fates };
}

/** Adds up consecutive differences. `shrink` is for the records whose micro-clusters are gone. */
export async function poolByOwner(
  entries: readonly Difference[],
  columns: number,
  signal: AbortSignal | undefined,
  shrink?: Shrink,
): Promise<Difference> {
  const stride = columns + SUMMARY.mean;
  const owned: number[][] = [];
  const loose: Float64Array[] = [];
  let onwards: Int32Array | undefined;
  for (let at = entries.length - 1; at >= 0; at--) {
    const { records, owners = [], fates } = entries[at];
    await inSlices(owners.length, stride, signal, (start, end) => {
      for (let i = start, record = start * stride; i < end; i++, record += stride) {
        const slot = onwards ? (onwards[owners[i]] ?? -1) : owners[i];
        const weight = records[record + SUMMARY.weight];
        const spread = records[record + SUMMARY.spread];
        const mean = record + SUMMARY.mean;
        if (slot < 0) loose.push(records.subarray(record, record + stride));
        else if (owned[slot]) include(owned[slot], weight, spread, records, mean);
        else owned[slot] = recordOf(weight, spread, records, mean, columns);
      }
    });
    onwards = composeFates(fates, onwards);
  }
  const rest = loose.length > 0 ? joinCentroids(loose) : new Float64Array(0);
  return { ...pack(owned, shrink ? await shrink(rest) : rest, columns), fates: onwards };
}
