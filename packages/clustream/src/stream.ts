// One batch's effect on the whole state.
import { type Points, Random } from "@shoal/data";
import { invalidInput, requireColumns } from "@shoal/data/internal";
import type { RunOptions } from "@shoal/engine";
import { type Rows, type Workspace, safeScale, seedOf } from "@shoal/engine/internal";
import { LARGEST } from "./buffer.js";
import { type Entry, mergeEntries } from "./history.js";
import { type Herd, maintain } from "./online.js";
import type { Settings } from "./options.js";
import { type Clock, advance, expiryOf, reading } from "./pyramid.js";
import { condense, summarise } from "./summary.js";

/** All that is known of the stream. It is replaced whole, never changed. */
export interface Stream {
  readonly columns: number;
  /** What the points are multiplied by, so that their squares neither overflow nor vanish. */
  readonly scale: number;
  readonly batches: number;
  readonly points: number;
  readonly clock: Clock;
  readonly herd: Herd;
  /** Oldest first. */
  readonly entries: readonly Entry[];
}

export interface UpdateResult {
  /** The time at which the batch was counted. */
  readonly time: number;
  readonly points: number;
  /** How many of them no micro-cluster absorbed. */
  readonly outliers: number;
  /** Whether the batch came with a time before the latest. */
  readonly late: boolean;
}

/** The points as dense rows in the stream's units. */
export async function loadBatch(
  work: Workspace,
  points: Points,
  stream: Stream | undefined,
): Promise<{ rows: Rows; scale: number }> {
  const loaded = await work.load(points);
  if (stream) requireColumns(loaded.columns, stream.columns);
  const scale = stream?.scale ?? safeScale(loaded.magnitude);
  if (loaded.magnitude * scale > LARGEST) {
    throw invalidInput(
      `this batch has values of ${loaded.magnitude}, too large to compare with those of the first`,
      loaded.magnitude,
    );
  }
  if (!loaded.sparse && scale === 1) return { rows: loaded, scale };
  const target = work.table(Float64Array, loaded.rows, loaded.columns);
  await work.run("copyRows", loaded, loaded.columns, { scale, target, width: loaded.columns });
  return { rows: await work.rowsOf(target), scale };
}

export function requireInTime(
  time: number | undefined,
  latest: number | undefined,
  { late }: Settings,
): void {
  if (late === "accept" || time === undefined || latest === undefined || time >= latest) return;
  throw invalidInput(`the time ${time} is before the latest, ${latest}`, time);
}

/** Adds the newest entry, and folds those that have expired into their successors. */
async function record(
  entries: readonly Entry[],
  newest: Entry,
  clock: Clock,
  { pyramidBase, pyramidPrecision }: Settings,
  shrink: (records: Float64Array) => Promise<Float64Array>,
): Promise<Entry[]> {
  const last = entries.at(-1);
  if (!last) return [newest];
  const now = reading(clock, newest.time);
  const expiry = expiryOf(reading(clock, last.time), now, pyramidBase, pyramidPrecision);
  const kept = [...entries.slice(0, -1), { ...last, expiry }, newest];
  for (
    let at;
    (at = kept.findIndex((entry) => entry.expiry !== undefined && entry.expiry <= now)) >= 0;
  ) {
    kept.splice(at, 2, await mergeEntries(kept[at], kept[at + 1], shrink));
  }
  return kept;
}

export async function ingest(
  work: Workspace,
  before: Stream | undefined,
  points: Points,
  given: number | undefined,
  settings: Settings,
  run: RunOptions,
): Promise<[Stream, UpdateResult]> {
  const { microClusters: q, initialPoints = 20 * q, staleAfter } = settings;
  requireInTime(given, before?.clock.latest, settings);
  const { rows, scale } = await loadBatch(work, points, before);
  const { columns } = rows;
  const {
    batches = 0,
    points: seen = 0,
    entries = [],
    herd = { records: new Float64Array(0), nextId: 0 },
  } = before ?? {};
  const clock = advance(
    before?.clock,
    given ?? (before ? before.clock.latest + (before.clock.unit ?? 1) : 1),
  );
  const time = clock.latest;
  const now = reading(clock, time);
  const lifetime =
    staleAfter === undefined
      ? (512 * (now - 1)) / Math.max(1, clock.ticks - 1)
      : staleAfter / (clock.unit ?? 1);

  const [forHerd, forSegments] = [0, 1].map(
    (use) => new Random(seedOf(run), batches % 2 ** 31, use),
  );
  const [{ fates, outliers, ...nextHerd }, segment] = await Promise.all([
    maintain(
      {
        work,
        rows,
        now,
        staleBefore: now - lifetime,
        initial: seen < initialPoints,
        random: forHerd,
      },
      herd,
      settings,
    ),
    settings.windows === "segments" ? summarise(work, rows, q, forSegments) : undefined,
  ]);
  run.onProgress?.({ phase: "absorbing", completed: rows.rows, total: rows.rows });

  const newest = segment
    ? { first: time, time, records: segment }
    : { first: time, time, records: nextHerd.records, fates };
  const kept = await record(entries, newest, clock, settings, (records) =>
    condense(work, records, columns, q, forSegments),
  );
  return [
    {
      columns,
      scale,
      batches: batches + 1,
      points: seen + rows.rows,
      clock,
      herd: nextHerd,
      entries: kept,
    },
    { time, points: rows.rows, outliers, late: given !== undefined && given < time },
  ];
}
