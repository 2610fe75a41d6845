// The lists of neighbours that every search fills.
import { FRESH, SHORT_LIST } from "@shoal/core-wasm";
import { ShoalError } from "@shoal/data";
import { inSlices } from "@shoal/data/internal";
import type { Table, Workspace } from "@shoal/engine/internal";

/** The nearest neighbours among some rows. Node i is row `order[i]`, and near nodes tend to be adjacent. */
export interface Neighbours {
  readonly order: Int32Array;
  readonly count: number;
  readonly search: Search;
  /** For each node, `count` other nodes by ascending distance, and the squared distances to them. */
  readonly indices: Int32Array;
  readonly distances: Float64Array;
}

export type Search = "exact" | "approximate";

/** Row-major, with as many entries for each query. Distances are squared. */
export type Lists = Pick<Neighbours, "indices" | "distances">;

/** Lists in the engine. */
export interface ListTables {
  readonly indices: Table<Int32Array>;
  readonly distances: Table<Float64Array>;
}

export function newLists(work: Workspace, rows: number, count: number): ListTables {
  return {
    indices: work.table(Int32Array, rows, count),
    distances: work.table(Float64Array, rows, count),
  };
}

export function releaseLists({ indices, distances }: ListTables): void {
  indices.release();
  distances.release();
}

/** The steps that putting a neighbour into a list may take. With many, they outweigh the distances. */
export const insertionCost = (count: number): number =>
  count <= SHORT_LIST ? count : 8 * Math.log2(count);

/** Reads and releases the lists that a search has filled. */
export async function readLists(work: Workspace, tables: ListTables): Promise<Lists> {
  const { indices, distances } = tables;
  const { rows, width: count } = indices;
  if (count > SHORT_LIST)
    await work.run("sortNeighbours", rows, count * insertionCost(count), {
      count,
      indices,
      distances,
    });
  const lists = { indices: await work.read(indices), distances: await work.read(distances) };
  releaseLists(tables);
  return lists;
}

/** Turns the entries of the lists, which are places in `order`, into rows. */
export async function asRows(
  lists: Lists,
  order: Int32Array,
  signal: AbortSignal | undefined,
): Promise<Lists> {
  const { indices } = lists;
  await inSlices(indices.length, 2, signal, (start, end) => {
    for (let at = start; at < end; at++) indices[at] = order[indices[at]];
  });
  return lists;
}

/** From a list of rows for each row of `order`, of which the first `count` entries are kept. It reuses the lists. */
export async function asNeighbours(
  order: Int32Array,
  { indices, distances }: Lists,
  {
    count,
    width = count,
    rows,
    search,
  }: { count: number; width?: number; rows: number; search: Search },
  signal: AbortSignal | undefined,
): Promise<Neighbours> {
  const nodes = new Int32Array(rows);
  for (let node = 0; node < order.length; node++) nodes[order[node]] = node;
  await inSlices(order.length, 4 * count, signal, (start, end) => {
    for (let node = start; node < end; node++) {
      for (let i = 0; i < count; i++) {
        indices[node * count + i] = nodes[indices[node * width + i] & ~FRESH];
        distances[node * count + i] = distances[node * width + i];
      }
    }
  });
  const length = order.length * count;
  return {
    order,
    count,
    search,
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
