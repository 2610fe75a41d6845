// What is kept of the past, under either way of making windows.
import { SUMMARY } from "@shoal/core-wasm";
import { inSlices } from "@shoal/data/internal";
import type { Rows, Workspace } from "@shoal/engine/internal";
import type { Entry, Shrink } from "./entry.js";
import { composeFates, poolByOwner } from "./subtraction.js";

async function joinRecords(
  entries: readonly Entry[],
  signal: AbortSignal | undefined,
): Promise<Float64Array> {
  const joined = new Float64Array(
    entries.reduce((length, { records }) => length + records.length, 0),
  );
  let at = 0;
  await inSlices(entries.length, 16 + joined.length / entries.length, signal, (start, end) => {
    for (let i = start; i < end; i++) {
      joined.set(entries[i].records, at);
      at += entries[i].records.length;
    }
  });
  return joined;
}

/** One entry for several that follow each other. */
export async function mergeEntries(
  group: readonly Entry[],
  columns: number,
  shrink: Shrink,
  signal: AbortSignal | undefined,
): Promise<Entry> {
  const [{ first, owners }, { time }] = [group[0], group[group.length - 1]];
  if (!owners) return { first, time, records: await shrink(await joinRecords(group, signal)) };
  return { first, time, ...(await poolByOwner(group, columns, signal, shrink)) };
}

/** Summary records for the points of entries that follow each other. */
export async function summaryOf(
  entries: readonly Entry[],
  columns: number,
  signal: AbortSignal | undefined,
): Promise<Float64Array> {
  if (!entries[0]?.owners) return joinRecords(entries, signal);
  return (await poolByOwner(entries, columns, signal)).records;
}

/** An entry for each run of rows with one time, in the given order. `labels` are their owners. */
export async function entriesByTime(
  work: Workspace,
  rows: Rows,
  times: Float64Array,
  order: Int32Array,
  labels: Int32Array | undefined,
): Promise<Entry[]> {
  const { columns } = rows;
  const stride = columns + SUMMARY.mean;
  const values = await work.take(rows, order);
  const entries: Entry[] = [];
  let [records, owners]: [Float64Array, Int32Array?] = [new Float64Array(0)];
  let [opened, closed] = [0, 0];
  await inSlices(order.length, columns + 64, work.signal, (start, end) => {
    for (let at = start; at < end; at++) {
      if (at === closed) {
        const time = times[order[at]];
        for (opened = at; closed < order.length && times[order[closed]] === time;) closed++;
        records = new Float64Array((closed - opened) * stride);
        owners = labels && new Int32Array(closed - opened);
        entries.push({ first: time, time, expiry: undefined, records, owners, fates: undefined });
      }
      const record = (at - opened) * stride;
      records[record + SUMMARY.weight] = 1;
      for (let j = 0; j < columns; j++)
        records[record + SUMMARY.mean + j] = values[at * columns + j];
      if (owners && labels) owners[at - opened] = labels[order[at]];
    }
  });
  return entries;
}

/** An entry that is dated ahead of the clock. Its place in time is not its place among the batches. */
function unlinked(entry: Entry): Entry {
  return { ...entry, owners: entry.owners?.map(() => -1), fates: undefined };
}

/**
 * The history with a batch's entries, ascending by their first time. `fates` are the batch's, `latest`
 * is the clock's time after it, and `rewound` the time to which it set the clock back, or Infinity.
 */
export function withBatch(
  history: readonly Entry[],
  added: readonly Entry[],
  fates: Int32Array | undefined,
  latest: number,
  rewound: number,
): Entry[] {
  const byFirst = (a: Entry, b: Entry): number => a.first - b.first;
  let [earlier, later] = [history, [...added]];
  if (rewound < Infinity) {
    const ahead = history.filter(({ first }) => first > rewound);
    fates = ahead.reduceRight((onwards, entry) => composeFates(entry.fates, onwards), fates);
    earlier = history.map((entry) =>
      entry.time < rewound
        ? entry
        : { ...(entry.first > rewound ? unlinked(entry) : entry), expiry: undefined },
    );
    later = later.sort(byFirst).map((entry) => (entry.first > latest ? unlinked(entry) : entry));
  }
  later[0] = { ...later[0], fates };
  const all = earlier.concat(later);
  return later[0].first < (earlier.at(-1)?.first ?? -Infinity) ? all.sort(byFirst) : all;
}
