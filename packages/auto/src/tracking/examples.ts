// The rows that a tracker keeps of each cluster, to know it again.
import type { DensePoints, SparsePoints } from "@shoal/data";
import { inSlices, requireState } from "@shoal/data/internal";
import type { Examples } from "@shoal/neighbours/internal";
import { membersOf } from "../divisions/members.js";
import type { Ledger } from "./ledger.js";

export type Stored = DensePoints | SparsePoints;

/** Some rows of a matrix. */
export interface Selection {
  readonly points: Stored;
  readonly picks: ArrayLike<number>;
}

export const rowCount = (points: Stored): number =>
  "data" in points ? points.rows : points.indptr.length - 1;

const valuesOf = (points: Stored): Float64Array | Float32Array =>
  "data" in points ? points.data : points.values;

/** Where a row's values start. */
const startOf = (points: Stored, row: number): number =>
  "data" in points ? row * points.columns : points.indptr[row];

/** The selections one below the other. The result is sparse if any is, and float32 if all are. */
export async function stack(parts: Selection[], signal: AbortSignal | undefined): Promise<Stored> {
  const { columns } = parts[0].points;
  const isSparse = parts.some(({ points }) => !("data" in points));
  const isSingle = parts.every(({ points }) => valuesOf(points) instanceof Float32Array);
  const indptr = new Int32Array(parts.reduce((rows, { picks }) => rows + picks.length, 1));
  let rows = 0;
  for (const { points, picks } of parts)
    for (let i = 0; i < picks.length; i++, rows++)
      indptr[rows + 1] = indptr[rows] + startOf(points, picks[i] + 1) - startOf(points, picks[i]);
  const values = new (isSingle ? Float32Array : Float64Array)(indptr[rows]);
  const indices = new Int32Array(isSparse ? values.length : 0);
  let row = 0;
  for (const { points, picks } of parts) {
    await inSlices(picks.length, 16 + values.length / rows, signal, (start, end) => {
      for (let i = start; i < end; i++, row++) {
        const [from, to] = [startOf(points, picks[i]), startOf(points, picks[i] + 1)];
        values.set(valuesOf(points).subarray(from, to), indptr[row]);
        if (!isSparse) continue;
        for (let at = from; at < to; at++)
          indices[indptr[row] + at - from] = "data" in points ? at - from : points.indices[at];
      }
    });
  }
  return isSparse ? { indptr, indices, values, columns } : { data: values, rows, columns };
}

export async function selectExamples(
  { points, labels }: Examples,
  wanted: (entry: number) => boolean,
  signal: AbortSignal | undefined,
): Promise<Examples | undefined> {
  const picks = Int32Array.from(labels.keys()).filter((row) => wanted(labels[row]));
  if (picks.length === 0) return undefined;
  return {
    points: await stack([{ points, picks }], signal),
    labels: picks.map((row) => labels[row]),
  };
}

export interface Allowance {
  /** The most examples of one cluster, and of all. */
  readonly each: number;
  readonly all: number;
}

/**
 * The rows to keep, given each one's entry or −1. Earlier rows are preferred within a cluster. The active
 * clusters share the allowance, with at least two rows each, and what is left goes to those seen last.
 */
export function rowsToKeep(
  entryOf: Int32Array,
  ledger: Ledger,
  { each, all }: Allowance,
): Int32Array {
  const { entries, step } = ledger;
  const members = membersOf({
    labels: entryOf.map((entry) => entry + 1),
    k: entries.length + 1,
  }).slice(1);
  const active = entries.filter(({ seen }) => seen === step).length;
  const share = Math.max(2, Math.min(each, Math.floor(all / active)));
  const kept: number[] = [];
  for (const entry of Array.from(entries.keys()).sort(
    (a, b) => entries[b].seen - entries[a].seen,
  )) {
    const rows = members[entry].subarray(0, share);
    if (entries[entry].seen === step || kept.length + rows.length <= all) kept.push(...rows);
  }
  return Int32Array.from(kept);
}

export function requireExamples(
  { points, labels }: Examples,
  entries: number,
  columns: number | undefined,
): void {
  const rows = rowCount(points);
  const isWhole = rows === labels.length && startOf(points, rows) === valuesOf(points).length;
  const areKnown = labels.every((entry) => entry >= 0 && entry < entries);
  requireState(isWhole && areKnown && points.columns === columns, "examples");
}
