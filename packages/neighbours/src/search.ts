import {
  SHORT_LIST,
  packCentroids,
  referenceBatch,
  tileScratchBytes,
  treeLength,
} from "@shoal/core-wasm";
import { ShoalError } from "@shoal/data";
import { inSlices } from "@shoal/data/internal";
import { type Rows, type Table, type Workspace, scratch, whole } from "@shoal/engine/internal";

/** The nearest neighbours among some rows. Node i is row `order[i]`, and near nodes tend to be adjacent. */
export interface Neighbours {
  readonly order: Int32Array;
  readonly count: number;
  /** For each node, `count` other nodes by ascending distance, and the squared distances to them. */
  readonly indices: Int32Array;
  readonly distances: Float64Array;
}

/** Beyond this many columns, a tree's boxes rule out too little to pay for themselves. */
export const TREE_COLUMNS = 24;

/** A subtree with more coordinates is built in several passes, so that none holds its thread for long. */
const SUBTREE_VALUES = 2 ** 19;

/** The steps that putting a neighbour into a list may take. With many, they outweigh the distances. */
const insertionCost = (count: number): number =>
  count <= SHORT_LIST ? count : 8 * Math.log2(count);

/** Reads and releases the lists that a search has filled. */
async function readLists(
  work: Workspace,
  indices: Table<Int32Array>,
  distances: Table<Float64Array>,
): Promise<Pick<Neighbours, "indices" | "distances">> {
  const { rows, width: count } = indices;
  if (count > SHORT_LIST)
    await work.run("sortNeighbours", rows, count * insertionCost(count), {
      count,
      indices,
      distances,
    });
  const lists = { indices: await work.read(indices), distances: await work.read(distances) };
  indices.release();
  distances.release();
  return lists;
}

async function byTree(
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
    ...(await readLists(work, indices, distances)),
  };
  order.release();
  nodes.release();
  return found;
}

async function byBatches(
  work: Workspace,
  rows: Rows,
  order: Int32Array,
  count: number,
): Promise<Neighbours> {
  const nodes = new Int32Array(rows.rows).fill(-1);
  order.forEach((row, node) => (nodes[row] = node));
  const tables = {
    selves: await work.tableOf(nodes),
    indices: work.table(Int32Array, rows.rows, count),
    distances: work.table(Float64Array, rows.rows, count),
  };
  const batch = referenceBatch(rows.columns);
  for (let firstIndex = 0; firstIndex < order.length; firstIndex += batch) {
    const picks = order.subarray(firstIndex, firstIndex + batch);
    await work.run(
      "neighbourBatch",
      rows,
      picks.length * (rows.rowLength + 1 + insertionCost(count) / 2),
      {
        ...tables,
        k: picks.length,
        firstIndex,
        count,
        references: packCentroids(await work.take(rows, picks), rows),
        scratch: scratch(tileScratchBytes(picks.length, rows)),
      },
    );
  }
  const { indices, distances } = await readLists(work, tables.indices, tables.distances);
  tables.selves.release();
  await inSlices(order.length, count + 16, work.signal, (start, end) => {
    for (let node = start; node < end; node++) {
      for (const array of [indices, distances])
        array.copyWithin(node * count, order[node] * count, (order[node] + 1) * count);
    }
  });
  const length = order.length * count;
  return {
    order,
    count,
    indices: indices.subarray(0, length),
    distances: distances.subarray(0, length),
  };
}

/** The most entries that the lists of one graph may have. */
export const MAX_LINKS = 2 ** 27;

export function requireRoom(size: number, count: number): void {
  if (size * count <= MAX_LINKS) return;
  const message = `the graph would have over ${MAX_LINKS} links (${size} points × ${count}). Use fewer neighbours or a smaller radius`;
  throw new ShoalError("LIMIT_EXCEEDED", message, { value: size * count });
}

/** Exact neighbours among the `members`, which are ascending rows. There may be fewer than `wanted`. */
export async function findNeighbours(
  work: Workspace,
  rows: Rows,
  members: Int32Array,
  wanted: number,
): Promise<Neighbours> {
  const count = Math.max(0, Math.min(wanted, members.length - 1));
  if (count === 0)
    return { order: members, count, indices: new Int32Array(0), distances: new Float64Array(0) };
  return (rows.columns <= TREE_COLUMNS ? byTree : byBatches)(work, rows, members, count);
}
