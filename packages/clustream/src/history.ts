// What is kept of the past, under either way of making windows.
import { MICRO, SUMMARY } from "@shoal/core-wasm";
import { inSlices } from "@shoal/data/internal";
import { joinCentroids } from "@shoal/kmeans/internal";
import { squaredDistance } from "@shoal/linalg/internal";
import { splitRecords } from "./online.js";

/** A stretch of the stream, which ends at a snapshot of the pyramid. */
export interface Entry {
  /** The times of its first and last batch. */
  readonly first: number;
  readonly time: number;
  /** The clock's reading at which it is folded into the next. The latest entry has none. */
  readonly expiry?: number;
  /** Under "segments", a summary of its own points. Under "subtraction", the micro-clusters at its end. */
  readonly records: Float64Array;
  /**
   * Under "subtraction", where each micro-cluster of the entry before is in this one, or −1. These
   * links do the work of the paper's id lists, which would grow with every merge.
   */
  readonly fates?: Int32Array;
}

function follow(fates: Int32Array, onwards: Int32Array): Int32Array {
  return fates.map((slot) => onwards[slot] ?? -1);
}

/** One entry for two that follow each other. `condense` shrinks a summary. */
export async function mergeEntries(
  earlier: Entry,
  later: Entry,
  condense: (records: Float64Array) => Promise<Float64Array>,
): Promise<Entry> {
  const { first } = earlier;
  if (earlier.fates && later.fates)
    return { ...later, first, fates: follow(earlier.fates, later.fates) };
  return {
    ...later,
    first,
    records: await condense(joinCentroids([earlier.records, later.records])),
  };
}

/** Takes an earlier micro-cluster out of the later one that holds it, leaving a summary record. */
function subtract(rest: Float64Array, earlier: Float64Array): void {
  const [before, taken] = [rest[SUMMARY.weight], earlier[MICRO.weight]];
  const weight = (rest[SUMMARY.weight] = before - taken);
  if (weight <= 0) return;
  const [mean, other] = [rest.subarray(SUMMARY.mean), earlier.subarray(MICRO.mean)];
  const between = (squaredDistance(mean, other) * before * taken) / weight;
  rest[SUMMARY.spread] = Math.max(0, rest[SUMMARY.spread] - earlier[MICRO.spread] - between);
  mean.forEach((value, j) => (mean[j] = value + ((value - other[j]) * taken) / weight));
}

/** Summary records for the points of entries `from` up to `to`. */
export async function summaryOf(
  entries: readonly Entry[],
  from: number,
  to: number,
  columns: number,
  signal: AbortSignal | undefined,
): Promise<Float64Array> {
  const inside = entries.slice(from, to);
  if (!inside[0]?.fates) {
    const joined = new Float64Array(
      inside.reduce((length, { records }) => length + records.length, 0),
    );
    let at = 0;
    await inSlices(inside.length, joined.length / inside.length, signal, (start, end) => {
      for (const { records } of inside.slice(start, end)) {
        joined.set(records, at);
        at += records.length;
      }
    });
    return joined;
  }

  const rests = splitRecords(entries[to - 1].records, columns).map((record) =>
    Float64Array.from([record[MICRO.weight], record[MICRO.spread], ...record.subarray(MICRO.mean)]),
  );
  const fates = inside
    .slice(1)
    .reduce((so, { fates: onwards = so }) => follow(so, onwards), inside[0].fates);
  fates.forEach((slot, old) => {
    if (slot >= 0)
      subtract(
        rests[slot],
        entries[from - 1].records.subarray(
          old * (columns + MICRO.mean),
          (old + 1) * (columns + MICRO.mean),
        ),
      );
  });
  return joinCentroids(rests.filter((record) => record[SUMMARY.weight] > 0));
}
