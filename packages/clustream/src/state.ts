import { MICRO, SUMMARY } from "@shoal/core-wasm";
import { checkOptions, loadState, requireState, saveState } from "@shoal/data/internal";
import type { Buffered } from "./buffer.js";
import { type Clock, advance } from "./clock.js";
import { type SavedVersion1, fromVersion1 } from "./migration.js";
import { type Settings, settingsSchema } from "./options.js";
import type { Stream } from "./stream.js";

export interface Saved {
  readonly settings: Settings;
  readonly stream?: Stream;
  readonly buffered?: Buffered;
}

const FORMAT = { model: "clustream", version: 2 };

export function encode(saved: Saved): Promise<Uint8Array> {
  return saveState(FORMAT, saved);
}

function isClock({ first, latest, unit = 1, ticks, steps }: Omit<Clock, "leaps">): boolean {
  const times = [first, latest, unit].every(Number.isFinite) && first <= latest && unit > 0;
  return times && Number.isInteger(ticks) && ticks > 0 && Number.isInteger(steps);
}

function checkStream(
  { columns, scale, batches, points, late, clock, herd, entries }: Stream,
  { windows, microClusters }: Settings,
): void {
  const counters = [columns, batches, points, late + 1].every(
    (count) => Number.isInteger(count) && count > 0,
  );
  const leaps = clock.leaps.every(({ from, to }) => isClock(from) && from.latest < to);
  requireState(
    counters && isClock(clock) && leaps && Number.isFinite(herd.nextId) && scale > 0,
    "counters",
  );

  const countOf = (records: Float64Array, header: number, most: number): number => {
    const count = records.length / (columns + header);
    const weighted =
      records instanceof Float64Array &&
      records.every((value, at) =>
        at % (columns + header) === 0 ? value > 0 : !Number.isNaN(value),
      );
    requireState(Number.isInteger(count) && count <= most && weighted, "micro-clusters");
    return count;
  };
  requireState(countOf(herd.records, MICRO.mean, microClusters) > 0, "micro-clusters");
  const areSlots = (slots: Int32Array): boolean =>
    slots instanceof Int32Array && slots.every((slot) => slot >= -1 && slot < microClusters);
  let since = -Infinity;
  for (const { first, time, records, owners, fates } of entries) {
    // Under "subtraction" there can be as many records again whose micro-clusters are gone.
    const count = countOf(records, SUMMARY.mean, (owners ? 2 : 1) * microClusters);
    const linked =
      windows === "segments"
        ? !owners && !fates
        : owners?.length === count && areSlots(owners) && (!fates || areSlots(fates));
    requireState(linked && since < first && first <= time, "snapshots");
    since = time;
  }
  const spansClock = entries[0].first === clock.first && since >= clock.latest;
  requireState(spansClock && entries.at(-1)?.expiry === undefined, "snapshots");
}

/** `bufferedClock` is the clock after the waiting points, if they have times. */
export function decode(bytes: Uint8Array): Saved & { readonly bufferedClock?: Clock } {
  return loadState(FORMAT, bytes, (saved: Saved | SavedVersion1, version) => {
    const settings = checkOptions(settingsSchema, saved.settings);
    const { stream, buffered } = version < 2 ? fromVersion1(saved) : (saved as Saved);
    if (stream) checkStream(stream, settings);
    if (buffered) {
      const { values, columns, times } = buffered;
      const timed =
        !times || (times.length * columns === values.length && times.every(Number.isFinite));
      requireState(
        values.length % columns === 0 && values.every(Number.isFinite) && timed,
        "waiting points",
      );
    }
    const bufferedClock = buffered?.times?.reduce(
      (clock, time) => advance(clock, time, settings),
      stream?.clock,
    );
    return { settings, stream, buffered, bufferedClock };
  });
}
