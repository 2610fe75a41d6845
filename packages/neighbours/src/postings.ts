// An inverted index of sparse rows: for each column, the rows that have it, and their values.
import { inSlices, pace } from "@shoal/data/internal";
import type { Gathered } from "@shoal/engine/internal";
import { quantile } from "./quantile.js";

export interface Postings {
  readonly starts: Int32Array;
  readonly rows: Int32Array;
  readonly values: Float64Array;
}

/** The index of the members alone. */
export async function postingsOf(
  { work, rows, ...tables }: Required<Gathered>,
  members: Int32Array,
): Promise<Postings> {
  const [indptr, indices, entries] = [
    await work.read(tables.indptr),
    await work.read(tables.indices),
    await work.read(tables.values),
  ];
  const cost = 4 * (rows.rowLength + 1);
  const starts = new Int32Array(rows.columns + 1);
  await inSlices(members.length, cost, work.signal, (start, end) => {
    for (let i = start; i < end; i++)
      for (let at = indptr[members[i]]; at < indptr[members[i] + 1]; at++)
        starts[indices[at] + 1]++;
  });
  for (let column = 0; column < rows.columns; column++) starts[column + 1] += starts[column];
  const next = starts.slice();
  const [posted, values] = [
    new Int32Array(starts[rows.columns]),
    new Float64Array(starts[rows.columns]),
  ];
  await inSlices(members.length, 2 * cost, work.signal, (start, end) => {
    for (let i = start; i < end; i++) {
      for (let at = indptr[members[i]]; at < indptr[members[i] + 1]; at++) {
        const place = next[indices[at]]++;
        posted[place] = members[i];
        values[place] = entries[at];
      }
    }
  });
  return { starts, rows: posted, values };
}

/** The entries that all members together read in their searches, if a column has at most `cap` of them. */
export function workOf({ starts }: Postings, cap = Infinity): number {
  let reads = 0;
  for (let column = 1; column < starts.length; column++) {
    const length = starts[column] - starts[column - 1];
    reads += length * Math.min(length, cap);
  }
  return reads;
}

/** A long column's threshold is read from a sample of this many of its values. */
const SAMPLE = 4096;

/** The index with at most `cap` entries for each column: about those of the largest magnitude. */
export async function capped(
  { starts, rows, values }: Postings,
  cap: number,
  signal: AbortSignal | undefined,
): Promise<Postings> {
  const kept = {
    starts: new Int32Array(starts.length),
    rows: new Int32Array(rows.length),
    values: new Float64Array(rows.length),
  };
  let stored = 0;
  for (let column = 0, sincePause = 0; column < starts.length - 1; column++) {
    const [first, end] = [starts[column], starts[column + 1]];
    const length = end - first;
    const magnitude = (i: number): number => Math.abs(values[first + i]);
    const least = length > cap ? quantile(1 - cap / length, length, magnitude, SAMPLE) : 0;
    for (let at = first, room = stored + cap; at < end && stored < room; at++) {
      if (Math.abs(values[at]) < least) continue;
      kept.rows[stored] = rows[at];
      kept.values[stored++] = values[at];
    }
    kept.starts[column + 1] = stored;
    if ((sincePause += length + 1) < SAMPLE) continue;
    await pace(signal);
    sincePause = 0;
  }
  return {
    starts: kept.starts,
    rows: kept.rows.subarray(0, stored),
    values: kept.values.subarray(0, stored),
  };
}
