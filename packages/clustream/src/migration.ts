// Reads what format version 1 saved.
import { MICRO } from "@shoal/core-wasm";
import { requireState } from "@shoal/data/internal";
import type { Clock } from "./clock.js";
import type { Entry } from "./entry.js";
import type { Settings } from "./options.js";
import type { Stream } from "./stream.js";
import type { Buffered } from "./buffer.js";
import { difference } from "./subtraction.js";

/** Waiting points had one time between them. Under "subtraction", an entry's records were a snapshot. */
export interface SavedVersion1 {
  readonly settings: Settings;
  readonly stream?: Omit<Stream, "clock" | "late" | "timedByPoint"> & {
    readonly clock: Omit<Clock, "steps" | "leaps">;
  };
  readonly buffered?: Omit<Buffered, "times"> & { readonly time?: number };
}

function asDifferences(snapshots: readonly Entry[], columns: number): Entry[] {
  const stride = columns + MICRO.mean;
  return snapshots.map((entry, at) => {
    const { records, fates } = entry;
    const earlier = at > 0 ? snapshots[at - 1].records : new Float64Array(0);
    requireState(
      fates?.length === earlier.length / stride && columns > 0 && records.length % stride === 0,
      "snapshots",
    );
    return { ...entry, ...difference(earlier, earlier, records, fates, columns) };
  });
}

export function fromVersion1({ settings, stream, buffered }: SavedVersion1): {
  stream?: Stream;
  buffered?: Buffered;
} {
  return {
    stream: stream && {
      ...stream,
      late: 0,
      timedByPoint: false,
      clock: { ...stream.clock, steps: stream.clock.ticks, leaps: [] },
      entries:
        settings.windows === "subtraction"
          ? asDifferences(stream.entries, stream.columns)
          : stream.entries,
    },
    buffered: buffered && {
      values: buffered.values,
      columns: buffered.columns,
      // A model that refuses late points could be left with some waiting, which it could never take.
      times:
        buffered.time === undefined
          ? undefined
          : new Float64Array(buffered.values.length / buffered.columns).fill(
              Math.max(buffered.time, stream?.clock.latest ?? -Infinity),
            ),
    },
  };
}
