import { MICRO, SUMMARY } from "@shoal/core-wasm";
import { checkOptions, loadState, requireState, saveState } from "@shoal/data/internal";
import type { Buffered } from "./buffer.js";
import { type Settings, settingsSchema } from "./options.js";
import type { Stream } from "./stream.js";

export interface Saved {
  readonly settings: Settings;
  readonly stream?: Stream;
  readonly buffered?: Buffered;
}

const FORMAT = { model: "clustream", version: 1 };

export function encode(saved: Saved): Promise<Uint8Array> {
  return saveState(FORMAT, saved);
}

function checkStream(
  { columns, scale, batches, points, clock, herd, entries }: Stream,
  { windows, microClusters }: Settings,
): void {
  const counters = [columns, batches, points, clock.ticks].every(
    (count) => Number.isInteger(count) && count > 0,
  );
  const times = [clock.first, clock.latest, clock.unit ?? 1, herd.nextId].every(Number.isFinite);
  requireState(counters && times && scale > 0 && (clock.unit ?? 1) > 0, "counters");

  const countOf = (records: Float64Array, header: number): number => {
    const count = records.length / (columns + header);
    const weighted =
      records instanceof Float64Array &&
      records.every((value, at) =>
        at % (columns + header) === 0 ? value > 0 : !Number.isNaN(value),
      );
    requireState(
      Number.isInteger(count) && count > 0 && count <= microClusters && weighted,
      "micro-clusters",
    );
    return count;
  };
  countOf(herd.records, MICRO.mean);
  let [earlier, since] = [0, -Infinity];
  for (const { first, time, records, fates } of entries) {
    const count = countOf(records, windows === "segments" ? SUMMARY.mean : MICRO.mean);
    const linked =
      windows === "segments"
        ? !fates
        : fates?.length === earlier && fates.every((slot) => slot < count);
    requireState(linked && since < first && first <= time, "snapshots");
    [earlier, since] = [count, time];
  }
  requireState(since === clock.latest && entries.at(-1)?.expiry === undefined, "snapshots");
}

export function decode(bytes: Uint8Array): Saved {
  return loadState(FORMAT, bytes, ({ settings: given, stream, buffered }: Saved) => {
    const settings = checkOptions(settingsSchema, given);
    if (stream) checkStream(stream, settings);
    if (buffered)
      requireState(
        buffered.values.length % buffered.columns === 0 && buffered.values.every(Number.isFinite),
        "waiting points",
      );
    return { settings, stream, buffered };
  });
}
