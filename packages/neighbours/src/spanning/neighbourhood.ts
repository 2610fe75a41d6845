// What a spanning tree starts from: the distinct rows, their neighbour lists, and their k-d tree.
import { treeScratchBytes } from "@shoal/core-wasm";
import { inSlices } from "@shoal/data/internal";
import { type Rows, type Table, type Workspace, scratch, whole } from "@shoal/engine/internal";
import { type DistinctRows, distinctRows } from "../distinct.js";
import { findGathered } from "../gathered-search.js";
import { type Neighbours, insertionCost, newLists, readLists } from "../lists.js";
import type { SearchSettings } from "../options.js";
import { TREE_COLUMNS, treeOf } from "../tree.js";

export interface Neighbourhood {
  /** For each row, the first member that equals it, or −1 if it is no member. */
  readonly twins: Int32Array;
  /** Lists among the distinct members. */
  readonly neighbours: Neighbours;
  /** For narrow rows, the k-d tree, whose order is that of the lists. Whoever made the neighbourhood releases it. */
  readonly tree?: Table<Float64Array>;
}

/** Like `distinctRows`, among the `members`, which ascend. Other rows have the twin −1. */
export async function distinctMembers(
  work: Workspace,
  rows: Rows,
  members?: Int32Array,
): Promise<DistinctRows> {
  const all = await distinctRows(work, rows);
  if (!members || members.length === rows.rows) return all;
  const [twins, leaders] = [new Int32Array(rows.rows).fill(-1), new Int32Array(rows.rows).fill(-1)];
  const firsts = new Int32Array(members.length);
  let count = 0;
  await inSlices(members.length, 8, work.signal, (start, end) => {
    for (const row of members.subarray(start, end)) {
      if (leaders[all.twins[row]] < 0) leaders[all.twins[row]] = firsts[count++] = row;
      twins[row] = leaders[all.twins[row]];
    }
  });
  return { firsts: firsts.subarray(0, count), twins };
}

/** Lists of up to `wanted` neighbours for the distinct rows. */
export async function neighbourhoodOf(
  work: Workspace,
  rows: Rows,
  { firsts, twins }: DistinctRows,
  wanted: number,
  settings: SearchSettings,
): Promise<Neighbourhood> {
  const { columns } = rows;
  const size = firsts.length;
  // A spanning tree gathers the rows in any case, so a search in the partitions would save nothing.
  if (columns > TREE_COLUMNS || size < 2)
    return { twins, neighbours: await findGathered(work, rows, firsts, wanted, settings) };
  const { nodes, order } = await treeOf(work, rows, firsts);
  const count = Math.min(wanted, size - 1);
  const lists = newLists(work, size, count);
  const cost =
    Math.min(size, 16 * count * 2 ** (columns / 2)) * columns + count * insertionCost(count);
  await work.run("searchTree", size, cost, {
    nodes: whole(nodes),
    count,
    ...lists,
    scratch: scratch(treeScratchBytes(columns)),
  });
  const found = await readLists(work, lists);
  return { twins, neighbours: { order, count, search: "exact", ...found }, tree: nodes };
}

/** The same from lists that are at hand, among at least the distinct rows. An entry may then be its own node. */
export async function neighbourhoodFrom(
  work: Workspace,
  rows: Rows,
  { firsts, twins }: DistinctRows,
  given: Neighbours,
): Promise<Neighbourhood> {
  const { count, search } = given;
  const isNarrow = rows.columns <= TREE_COLUMNS && firsts.length > 1;
  const { nodes: tree, order } = isNarrow
    ? await treeOf(work, rows, firsts)
    : { nodes: undefined, order: firsts };
  const nodes = new Int32Array(rows.rows);
  order.forEach((row, node) => (nodes[row] = node));
  const indices = new Int32Array(order.length * count);
  const distances = new Float64Array(order.length * count);
  await inSlices(given.order.length, 8 * count, work.signal, (start, end) => {
    for (let from = start; from < end; from++) {
      const row = given.order[from];
      if (twins[row] !== row) continue;
      for (let i = 0; i < count; i++) {
        indices[nodes[row] * count + i] =
          nodes[twins[given.order[given.indices[from * count + i]]]];
        distances[nodes[row] * count + i] = given.distances[from * count + i];
      }
    }
  });
  return { twins, neighbours: { order, count, search, indices, distances }, tree };
}
