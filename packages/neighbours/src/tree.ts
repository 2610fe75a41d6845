// Exact neighbours in few columns, by a k-d tree.
import { treeLength, treeScratchBytes } from "@shoal/core-wasm";
import { type Rows, type Table, type Workspace, scratch, whole } from "@shoal/engine/internal";
import {
  type Lists,
  type Neighbours,
  asRows,
  insertionCost,
  newLists,
  readLists,
} from "./lists.js";

/** Beyond this many columns, a tree's boxes rule out too little to pay for themselves. */
export const TREE_COLUMNS = 24;

/** A subtree with more coordinates is built in several passes, so that none holds its thread for long. */
const SUBTREE_VALUES = 2 ** 19;

/** The tree of the members, and the row at each of its positions. */
export async function treeOf(
  work: Workspace,
  rows: Rows,
  members: Int32Array,
): Promise<{ nodes: Table<Float64Array>; order: Int32Array }> {
  const { columns } = rows;
  const size = members.length;
  const source = work.table(Float64Array, rows.rows, columns + (columns % 2));
  await work.run("copyRows", rows, source.width, { scale: 1, target: source, width: source.width });
  const order = await work.tableOf(members, size);
  const nodes = work.table(Float64Array, 1, treeLength(size, columns));
  const points = work.table(Float64Array, 1, size * source.width);
  const build = async (path: number, values: number): Promise<void> => {
    const splitOnly = values > SUBTREE_VALUES;
    await work.run("buildTree", 1, (splitOnly ? 10 : 100) * values, {
      source: path === 0 ? whole(source) : new Float64Array(0),
      sourceWidth: source.width,
      columns,
      size,
      order,
      nodes,
      scratch: points,
      path,
      splitOnly: Number(splitOnly),
    });
    if (splitOnly) for (const child of [1, 2]) await build(2 * path + child, values / 2);
  };
  await build(0, size * columns);
  points.release();
  source.release();
  const tree = { nodes, order: await work.read(order) };
  order.release();
  return tree;
}

/** Searches for the tree's own points, or else for the rows of `asked`. The lists hold positions in `order`. */
async function searched(
  work: Workspace,
  rows: Rows,
  members: Int32Array,
  count: number,
  asked?: Rows,
): Promise<Lists & { order: Int32Array }> {
  const { columns } = rows;
  const size = members.length;
  const { nodes, order } = await treeOf(work, rows, members);
  const lists = newLists(work, asked?.rows ?? size, count);
  const cost =
    Math.min(size, 16 * count * 2 ** (columns / 2)) * columns + count * insertionCost(count);
  await work.run(asked ? "queryTree" : "searchTree", asked ?? size, cost, {
    nodes: whole(nodes),
    count,
    ...lists,
    scratch: scratch(treeScratchBytes(columns)),
  });
  const found = { order, ...(await readLists(work, lists)) };
  nodes.release();
  return found;
}

export async function byTree(
  work: Workspace,
  rows: Rows,
  members: Int32Array,
  count: number,
): Promise<Neighbours> {
  return { count, search: "exact", ...(await searched(work, rows, members, count)) };
}

/** For each row of `asked`, its nearest `count` members, as rows. */
export async function treeFor(
  work: Workspace,
  rows: Rows,
  members: Int32Array,
  asked: Rows,
  count: number,
): Promise<Lists> {
  const { order, ...lists } = await searched(work, rows, members, count, asked);
  return asRows(lists, order, work.signal);
}
