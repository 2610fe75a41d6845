// Exact neighbours in few columns, by a k-d tree.
import { treeLength } from "@shoal/core-wasm";
import { type Rows, type Workspace, scratch, whole } from "@shoal/engine/internal";
import { type Neighbours, insertionCost, readLists } from "./lists.js";

/** A subtree with more coordinates is built in several passes, so that none holds its thread for long. */
const SUBTREE_VALUES = 2 ** 19;

export async function byTree(
  work: Workspace,
  rows: Rows,
  members: Int32Array,
  count: number,
): Promise<Neighbours> {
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

  const [indices, distances] = [
    work.table(Int32Array, size, count),
    work.table(Float64Array, size, count),
  ];
  const cost =
    Math.min(size, 16 * count * 2 ** (columns / 2)) * columns + count * insertionCost(count);
  await work.run("searchTree", size, cost, {
    nodes: whole(nodes),
    count,
    indices,
    distances,
    scratch: scratch(8 * columns + 128),
  });
  const found = {
    order: await work.read(order),
    count,
    search: "exact" as const,
    ...(await readLists(work, { indices, distances })),
  };
  order.release();
  nodes.release();
  return found;
}
