import { invalidInput, isList, orderByCode, show } from "@shoal/data/internal";
import { NOISE } from "./noise.js";

/** Labels of any type. Two are the same if a Map takes them for the same key. */
export type Labels<Label = unknown> = ArrayLike<Label>;

/** Labels numbered from 0 in order of first appearance. */
export interface Encoded<Label = unknown> {
  readonly codes: Int32Array;
  readonly names: Label[];
  readonly sizes: number[];
}

export function encodeLabels<Label>(labels: Labels<Label>, name = "labels"): Encoded<Label> {
  if (!isList(labels)) throw invalidInput(`${name} must be an array, got ${show(labels)}`, labels);
  const index = new Map<Label, number>();
  const codes = new Int32Array(labels.length);
  const sizes: number[] = [];
  for (let i = 0; i < labels.length; i++) {
    let code = index.get(labels[i]);
    if (code === undefined) index.set(labels[i], (code = sizes.push(0) - 1));
    codes[i] = code;
    sizes[code]++;
  }
  return { codes, names: [...index.keys()], sizes };
}

/** Labels that are all −1 or 1, as the signs of a bisection are, name two clusters and no noise. */
export function areSigns(names: readonly unknown[]): boolean {
  return names.includes(1) && names.every((name) => name === 1 || name === -1);
}

/** The labels that are clusters, and for each code its place among them, or −1 for noise. */
export function clustersAmong<Label>(
  { names }: Encoded<Label>,
  hasNoise = !areSigns(names),
): {
  clusters: Label[];
  places: Int32Array;
} {
  const clusters: Label[] = [];
  const places = Int32Array.from(names, (name) =>
    hasNoise && name === NOISE ? NOISE : clusters.push(name) - 1,
  );
  return { clusters, places };
}

/** How two labelings of the same objects overlap. Only cells that are not empty are visited. */
export class Contingency<Row = unknown, Column = unknown> {
  readonly rows: Encoded<Row>;
  readonly columns: Encoded<Column>;
  readonly total: number;

  constructor(rows: Labels<Row>, columns: Labels<Column>, [first, second] = ["truth", "labels"]) {
    this.rows = encodeLabels(rows, first);
    this.columns = encodeLabels(columns, second);
    this.total = rows.length;
    if (rows.length === columns.length) return;
    const message = `${first} has ${rows.length} entries, but ${second} has ${columns.length}`;
    throw invalidInput(message, columns.length);
  }

  forEach(visit: (count: number, row: number, column: number) => void): void {
    const order = orderByCode(this.rows);
    const { codes, sizes } = this.columns;
    const counts = new Int32Array(sizes.length);
    let start = 0;
    this.rows.sizes.forEach((size, row) => {
      const end = start + size;
      for (let at = start; at < end; at++) counts[codes[order[at]]]++;
      for (; start < end; start++) {
        const column = codes[order[start]];
        if (counts[column] > 0) visit(counts[column], row, column);
        counts[column] = 0;
      }
    });
  }
}
