// The lists of neighbours that every search fills.
import { SHORT_LIST } from "@shoal/core-wasm";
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

/** Puts the lists that a search has filled in ascending order. Short ones are so already. */
export async function sortLists(work: Workspace, tables: ListTables): Promise<void> {
  const { rows, width: count } = tables.indices;
  if (count > SHORT_LIST)
    await work.run("sortNeighbours", rows, count * insertionCost(count), { count, ...tables });
}

/** Reads and releases the lists that a search has filled. */
export async function readLists(work: Workspace, tables: ListTables): Promise<Lists> {
  const { indices, distances } = tables;
  await sortLists(work, tables);
  const lists = { indices: await work.read(indices), distances: await work.read(distances) };
  releaseLists(tables);
  return lists;
}

/** Merges sorted lists. Each part of the rows in turn has given `size` queries a list of `count` entries. */
export async function mergeParts(
  { indices, distances }: { indices: ArrayLike<number>; distances: Float64Array },
  size: number,
  count: number,
  signal: AbortSignal | undefined,
): Promise<Lists> {
  const parts = distances.length / (size * count);
  const found = {
    indices: new Int32Array(size * count),
    distances: new Float64Array(size * count),
  };
  const heads = new Int32Array(parts);
  await inSlices(size, 2 * parts * count, signal, (start, end) => {
    for (let query = start; query < end; query++) {
      for (let part = 0; part < parts; part++) heads[part] = (part * size + query) * count;
      for (let to = query * count, last = to + count; to < last; to++) {
        let best = 0;
        for (let part = 1; part < parts; part++)
          if (distances[heads[part]] < distances[heads[best]]) best = part;
        found.indices[to] = indices[heads[best]];
        found.distances[to] = distances[heads[best]++];
      }
    }
  });
  return found;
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

/** For each number below `size`, its place in `order`, or −1. */
export function placesIn(order: Int32Array, size: number): Int32Array {
  const places = new Int32Array(size).fill(-1);
  for (let place = 0; place < order.length; place++) places[order[place]] = place;
  return places;
}

const READ_BATCH = 8192;

/** The distance at the end of each list. */
export async function readReaches(
  work: Workspace,
  { distances }: ListTables,
): Promise<Float64Array> {
  const { rows, width } = distances;
  const reaches = new Float64Array(rows);
  // Reading a batch at a time spares a copy of all the lists.
  for (let first = 0; first < rows; first += READ_BATCH) {
    const batch = await work.read(distances, first, Math.min(rows, first + READ_BATCH));
    for (let at = width - 1, to = first; at < batch.length; at += width) reaches[to++] = batch[at];
  }
  return reaches;
}

/** From a list of rows for each row of `order`. It reuses the lists. */
export async function asNeighbours(
  order: Int32Array,
  { indices, distances }: Lists,
  { count, rows, search }: { count: number; rows: number; search: Search },
  signal: AbortSignal | undefined,
): Promise<Neighbours> {
  const nodes = placesIn(order, rows);
  const length = order.length * count;
  await inSlices(length, 4, signal, (start, end) => {
    for (let at = start; at < end; at++) indices[at] = nodes[indices[at]];
  });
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
