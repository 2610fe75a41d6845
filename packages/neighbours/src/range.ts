// All pairs within a radius, in time and memory that follow their number. Only the points whose lists
// are full of such neighbours search again, among each other, with longer lists.
import { referenceBatch } from "@shoal/core-wasm";
import { inSlices, pace, sequence } from "@shoal/data/internal";
import type { Rows, Workspace } from "@shoal/engine/internal";
import { rowsOf } from "@shoal/linalg/internal";
import { MAX_LINKS, type Neighbours, requireRoom } from "./lists.js";
import { TREE_COLUMNS, findNeighbours } from "./search.js";

/** Earlier rounds then cost a third of the last, whose lists are at most four times too long. */
const GROWTH = 4;

const EXACT = { search: "exact" } as const;

/** A copy of some rows. */
async function subsetOf(work: Workspace, rows: Rows, members: Int32Array): Promise<Rows> {
  const { columns } = rows;
  if (!rows.sparse)
    return work.load({ data: await work.take(rows, members), rows: members.length, columns });
  const indptr = new Int32Array(members.length + 1);
  const [indices, values]: number[][] = [[], []];
  const batch = referenceBatch(columns);
  for (let first = 0; first < members.length; first += batch) {
    const dense = await work.take(rows, members.subarray(first, first + batch));
    await pace(work.signal);
    rowsOf(dense, columns).forEach((row, i) => {
      for (let column = 0; column < columns; column++) {
        if (row[column] === 0) continue;
        indices.push(column);
        values.push(row[column]);
      }
      indptr[first + i + 1] = values.length;
    });
  }
  return work.load({
    indptr,
    indices: Int32Array.from(indices),
    values: Float64Array.from(values),
    columns,
  });
}

/** As `findNeighbours`. A scan gives every row a list, so a minority of rows is copied out first. */
async function searchAmong(
  work: Workspace,
  rows: Rows,
  members: Int32Array,
  count: number,
): Promise<Neighbours> {
  if (rows.columns <= TREE_COLUMNS || 2 * members.length > rows.rows)
    return findNeighbours(work, rows, members, count, EXACT);
  const subset = await subsetOf(work, rows, members);
  const found = await findNeighbours(work, subset, sequence(members.length), count, EXACT);
  subset.release();
  return { ...found, order: found.order.map((place) => members[place]) };
}

/** Visits once each pair of the rows of `nearest` that lie within `radius`, with their squared distance. */
export async function forPairsWithin(
  work: Workspace,
  rows: Rows,
  nearest: Neighbours,
  radius: number,
  visit: (a: number, b: number, distance: number) => void,
): Promise<void> {
  const reach = radius ** 2;
  for (let found = nearest; ;) {
    const { order, count, indices, distances } = found;
    const isCrowded = (node: number): boolean =>
      count < order.length - 1 && distances[(node + 1) * count - 1] <= reach;
    await inSlices(order.length, 16 * (count + 1), work.signal, (start, end) => {
      for (let node = start; node < end; node++) {
        if (isCrowded(node)) continue;
        for (let at = node * count; at < (node + 1) * count && distances[at] <= reach; at++) {
          const other = indices[at];
          if (node < other || isCrowded(other)) visit(order[node], order[other], distances[at]);
        }
      }
    });
    const crowded = order.filter((_, node) => isCrowded(node)).sort();
    if (crowded.length < 2) return;
    requireRoom(crowded.length, Math.min(count + 1, crowded.length - 1));
    found = await searchAmong(
      work,
      rows,
      crowded,
      Math.min(GROWTH * count, Math.floor(MAX_LINKS / crowded.length)),
    );
  }
}
