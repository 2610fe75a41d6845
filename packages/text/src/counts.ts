import type { SparsePoints } from "@shoal/data";
import type { Settings } from "./options.js";
import { termsOf } from "./tokens.js";

/** How often each column occurs in each document, in CSR form. */
export interface Counts {
  readonly indptr: number[];
  readonly columns: number[];
  readonly counts: number[];
}

/** `columnOf` gives −1 for a term to leave out. */
export function countTerms(
  texts: Iterable<string>,
  settings: Settings,
  columnOf: (term: string) => number,
): Counts {
  const result: Counts = { indptr: [0], columns: [], counts: [] };
  for (const terms of termsOf(texts, settings)) {
    const sorted = new Int32Array(terms.map(columnOf)).sort();
    sorted.forEach((column, at) => {
      if (column < 0) return;
      if (column === sorted[at - 1]) result.counts[result.counts.length - 1]++;
      else result.counts[result.columns.push(column) - 1] = 1;
    });
    result.indptr.push(result.columns.length);
  }
  return result;
}

/** The weighted matrix. With `renumbered`, column c becomes renumbered[c], or goes if that is −1. */
export function weigh(
  { indptr, columns, counts }: Counts,
  idf: Float64Array,
  { sublinear, normalise }: Settings,
  renumbered?: Int32Array,
): SparsePoints {
  const starts = new Int32Array(indptr.length);
  const indices = new Int32Array(columns.length);
  const values = new Float64Array(columns.length);
  let stored = 0;
  for (let row = 0; row + 1 < indptr.length; row++) {
    const entries: [number, number][] = [];
    for (let at = indptr[row]; at < indptr[row + 1]; at++) {
      const column = renumbered?.[columns[at]] ?? columns[at];
      if (idf[column] > 0)
        entries.push([column, (sublinear ? 1 + Math.log(counts[at]) : counts[at]) * idf[column]]);
    }
    entries.sort(([a], [b]) => a - b);
    const length = normalise
      ? Math.sqrt(entries.reduce((squares, [, value]) => squares + value * value, 0))
      : 1;
    for (const [column, value] of entries) {
      indices[stored] = column;
      values[stored++] = value / length;
    }
    starts[row + 1] = stored;
  }
  return {
    indptr: starts,
    indices: indices.slice(0, stored),
    values: values.slice(0, stored),
    columns: idf.length,
  };
}

/** For each column, χ² of its counts in the classes against the classes' shares of the documents. */
export function chiSquared(
  { indptr, columns, counts }: Counts,
  width: number,
  truth: ArrayLike<unknown>,
): Float64Array {
  const classes = new Map<unknown, number[]>();
  for (let row = 0; row < truth.length; row++) {
    if (!classes.has(truth[row])) classes.set(truth[row], []);
    classes.get(truth[row])?.push(row);
  }
  const totals = new Float64Array(width);
  columns.forEach((column, at) => (totals[column] += counts[at]));
  const scores = new Float64Array(width);
  for (const rows of classes.values()) {
    const observed = new Float64Array(width);
    for (const row of rows)
      for (let at = indptr[row]; at < indptr[row + 1]; at++) observed[columns[at]] += counts[at];
    totals.forEach((total, column) => {
      const expected = (total * rows.length) / truth.length;
      if (expected > 0) scores[column] += (observed[column] - expected) ** 2 / expected;
    });
  }
  return scores;
}
