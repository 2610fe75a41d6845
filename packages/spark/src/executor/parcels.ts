// Making parcels from a partition's rows and tables, and the reverse.
import type { NumberArray } from "@shoal/data";
import { mergeRepeats } from "@shoal/data/internal";
import type { LocalRows } from "@shoal/engine/internal";
import { sparseShape } from "../blocks.js";
import type { Block } from "../protocol.js";

/** By the partition or group that each is for. */
export type Outgoing = ReadonlyMap<number, NumberArray>;

/** A frame has memory of its own. */
export const doublesOf = (frame: Buffer): Float64Array => new Float64Array(frame.buffer);

/** Records of `length` numbers, each for the partition of its first number, in the order given. */
function byPartition(records: Float64Array, length: number, size: number): Outgoing {
  const counts = new Map<number, number>();
  for (let at = 0; at < records.length; at += length) {
    const partition = Math.floor(records[at] / size);
    counts.set(partition, (counts.get(partition) ?? 0) + length);
  }
  const parcels = new Map(
    [...counts].map(([partition, count]) => [partition, new Float64Array(count)]),
  );
  const filled: number[] = [];
  for (let at = 0; at < records.length; at += length) {
    const partition = Math.floor(records[at] / size);
    parcels.get(partition)?.set(records.subarray(at, at + length), (filled[partition] ??= 0));
    filled[partition] += length;
  }
  return parcels;
}

export function recordsFor(
  values: Float64Array,
  width: number,
  picks: Int32Array,
  targets: Int32Array,
  size: number,
): Outgoing {
  const records = new Float64Array(picks.length * (width + 1));
  picks.forEach((row, i) => {
    records[i * (width + 1)] = targets[i];
    records.set(values.subarray(row * width, (row + 1) * width), i * (width + 1) + 1);
  });
  return byPartition(records, width + 1, size);
}

/** Rows that no record names are 0. */
export function valuesOfRecords(
  records: Float64Array,
  first: number,
  rows: number,
  width: number,
): Float64Array {
  const values = new Float64Array(rows * width);
  for (let at = 0; at < records.length; at += width + 1)
    values.set(records.subarray(at + 1, at + 1 + width), (records[at] - first) * width);
  return values;
}

/** Each entry as its column, its row and its value. */
export function transposedTriples(
  { rows, columns, stored, storage }: LocalRows,
  first: number,
  size: number,
): Outgoing {
  const { values, indptr, indices } = storage;
  const triples = new Float64Array(3 * stored);
  for (let row = 0, at = 0; row < rows; row++) {
    for (const end = indptr?.[row + 1] ?? (row + 1) * columns; at < end; at++) {
      triples[3 * at] = indices?.[at] ?? at % columns;
      triples[3 * at + 1] = first + row;
      triples[3 * at + 2] = values[at];
    }
  }
  return byPartition(triples, 3, size);
}

/** A row's entries keep their order, and repeats add up. */
export async function blockOfTriples(
  triples: Float64Array,
  first: number,
  rows: number,
  columns: number,
): Promise<Block> {
  const indptr = new Int32Array(rows + 1);
  for (let at = 0; at < triples.length; at += 3) indptr[triples[at] - first + 1]++;
  for (let row = 0; row < rows; row++) indptr[row + 1] += indptr[row];
  const next = indptr.slice();
  const [indices, values] = [new Int32Array(indptr[rows]), new Float64Array(indptr[rows])];
  for (let at = 0; at < triples.length; at += 3) {
    const place = next[triples[at] - first]++;
    indices[place] = triples[at + 1];
    values[place] = triples[at + 2];
  }
  const storage = await mergeRepeats(
    { size: rows, indptr, indices, values },
    undefined,
    undefined,
    columns,
  );
  return { ...sparseShape(rows, columns, storage.values.length), storage };
}
