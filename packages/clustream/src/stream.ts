// One batch's effect on the whole state.
import { SUMMARY } from "@shoal/core-wasm";
import { type Points, Random } from "@shoal/data";
import { inSlices, invalidInput, requireColumns } from "@shoal/data/internal";
import type { RunOptions } from "@shoal/engine";
import { type Rows, type Workspace, scaleFor, seedOf, widened } from "@shoal/engine/internal";
import { LARGEST } from "./buffer.js";
import { type Clock, reading, schedule } from "./clock.js";
import type { Entry, Shrink } from "./entry.js";
import { entriesByTime, mergeEntries, withBatch } from "./history.js";
import { type Herd, maintain, nearestSlots, setBack } from "./online.js";
import type { Settings } from "./options.js";
import { thin } from "./pyramid.js";
import { difference } from "./subtraction.js";
import { condense, summarise } from "./summary.js";
import { warningsOf } from "./warnings.js";

/** All that is known of the stream. It is replaced whole, never changed. */
export interface Stream {
  readonly columns: number;
  /** What the points are multiplied by, so that their squares neither overflow nor vanish. */
  readonly scale: number;
  readonly batches: number;
  readonly points: number;
  /** How many of them came late. */
  readonly late: number;
  /** Whether the last batch had a time for each point. */
  readonly timedByPoint: boolean;
  readonly clock: Clock;
  readonly herd: Herd;
  /** Oldest first. The last ones may be dated ahead of the clock. */
  readonly entries: readonly Entry[];
}

export interface UpdateResult {
  /** The time at which the batch was counted, or the last of its rows. */
  readonly time: number;
  readonly points: number;
  /** How many of them no micro-cluster absorbed. */
  readonly outliers: number;
  /** Whether the batch, or any of its rows, came with a time before the latest. */
  readonly late: boolean;
  /** Present if points came late, or are dated far ahead of the others. */
  readonly warnings?: string[];
}

/** When a batch's points came. With neither field, it is one step after the batch before. */
export interface Timing {
  readonly time?: number;
  readonly times?: Float64Array;
  /** Whether the points came one by one. Otherwise their order means nothing, and makes none late. */
  readonly oneByOne?: boolean;
}

/** The points as dense rows in the stream's units. */
export async function loadBatch(
  work: Workspace,
  points: Points,
  stream: Stream | undefined,
): Promise<{ rows: Rows; scale: number }> {
  const loaded = await work.load(points);
  if (stream) requireColumns(loaded.columns, stream.columns);
  const scale = stream?.scale ?? (await scaleFor(work, loaded)).scale;
  if (loaded.magnitude * scale > LARGEST) {
    throw invalidInput(
      `this batch has values of ${loaded.magnitude}, too large to compare with ${stream ? "those of the first" : "its others. If they stand for missing values, remove them"}`,
      loaded.magnitude,
    );
  }
  if (!loaded.sparse && scale === 1) return { rows: loaded, scale };
  return { rows: await widened(work, loaded, scale), scale };
}

/** The rows in the order in which the clock takes their times. */
function orderOf(times: Float64Array, oneByOne = false): Int32Array {
  const order = new Int32Array(times.length).map((_, row) => row);
  const isReady = oneByOne || times.every((time, row) => row === 0 || time >= times[row - 1]);
  return isReady ? order : order.sort((a, b) => times[a] - times[b] || a - b);
}

/** The clock's reading for each row. Micro-clusters take a row that is dated ahead as arriving now. */
async function readingsOf(
  times: Float64Array,
  clock: Clock,
  signal: AbortSignal | undefined,
): Promise<Float64Array> {
  const readings = new Float64Array(times.length);
  await inSlices(times.length, 8, signal, (start, end) => {
    for (let row = start; row < end; row++)
      readings[row] = reading(clock, Math.min(times[row], clock.latest));
  });
  return readings;
}

export async function ingest(
  work: Workspace,
  before: Stream | undefined,
  points: Points,
  timing: Timing,
  settings: Settings,
  run: RunOptions,
): Promise<[Stream, UpdateResult]> {
  const { microClusters: q, initialPoints = 20 * q, staleAfter, windows } = settings;
  const { signal } = work;
  const { rows, scale } = await loadBatch(work, points, before);
  const { columns } = rows;
  const { batches = 0, points: seen = 0, entries = [] } = before ?? {};
  if (timing.times && timing.times.length !== rows.rows) {
    const { length } = timing.times;
    throw invalidInput(`there are ${length} times for ${rows.rows} rows`, length);
  }

  const order = timing.times && orderOf(timing.times, timing.oneByOne);
  const given = timing.times ?? [
    timing.time ?? (before ? before.clock.latest + (before.clock.unit ?? 1) : 1),
  ];
  const scheduled = await schedule(before?.clock, given, order, settings, signal);
  const { clock, times, rewound } = scheduled;
  const late = (scheduled.late * rows.rows) / given.length;
  const time = clock.latest;
  const now = reading(clock, time);
  const spansTimes = order !== undefined && times.some((own) => own !== time);
  const lifetime =
    staleAfter === undefined
      ? (512 * (now - 1)) / Math.max(1, clock.steps - 1)
      : staleAfter / (clock.unit ?? 1);

  let herd = before?.herd ?? { records: new Float64Array(0), nextId: 0 };
  if (before && rewound < before.clock.latest)
    herd = setBack(herd, columns, reading(clock, rewound));
  const [forHerd, forSegments] = [0, 1].map(
    (use) => new Random(seedOf(run), batches % 2 ** 31, use),
  );
  const batch = {
    work,
    rows,
    now,
    readings: spansTimes ? await readingsOf(times, clock, signal) : undefined,
    staleBefore: now - lifetime,
    initial: seen < initialPoints,
    random: forHerd,
  };
  const [{ fates, outliers, grown, ...nextHerd }, segment] = await Promise.all([
    maintain(batch, herd, settings),
    windows === "segments" && !spansTimes ? summarise(work, rows, q, forSegments) : undefined,
  ]);
  run.onProgress?.({ phase: "absorbing", completed: rows.rows, total: rows.rows });

  const shrink: Shrink = (records) => condense(work, records, columns, q, forSegments);
  const merge = (group: Entry[]): Promise<Entry> => mergeEntries(group, columns, shrink, signal);
  const isLinked = windows === "subtraction";
  let added: Entry[];
  if (spansTimes) {
    const owners = isLinked ? await nearestSlots(work, rows, nextHerd) : undefined;
    added = await entriesByTime(work, rows, times, order, owners);
    for (let at = 0; at < added.length; at++)
      if (added[at].records.length > q * (columns + SUMMARY.mean))
        added[at] = await merge([added[at]]);
  } else {
    const summary = segment
      ? { records: segment }
      : difference(herd.records, grown, nextHerd.records, fates, columns);
    added = [{ first: time, time, ...summary }];
  }
  const history = withBatch(entries, added, isLinked ? fates : undefined, time, rewound);

  const stream = {
    columns,
    scale,
    batches: batches + 1,
    points: seen + rows.rows,
    late: (before?.late ?? 0) + late,
    timedByPoint: order !== undefined,
    clock,
    herd: nextHerd,
    entries: await thin(history, clock, settings, merge, signal),
  };
  return [
    stream,
    { time, points: rows.rows, outliers, late: late > 0, ...warningsOf(stream, late) },
  ];
}
