// The minimum spanning tree of points, under Euclidean distance or mutual reachability.
import { inSlices } from "@shoal/data/internal";
import type { Gathered, Rows, Workspace } from "@shoal/engine/internal";
import type { Neighbours, Search } from "../lists.js";
import type { SearchSettings } from "../options.js";
import { findNeighbours } from "../search.js";
import { TREE_COLUMNS } from "../tree.js";
import { spanApproximately } from "./approximate.js";
import { type Edges, sortEdges } from "./edges.js";
import { spanExactly } from "./exact.js";
import { denseExits, sparseExits, treeExits } from "./exits.js";
import { type ExitSearch, Forest } from "./forest.js";
import { nearestAmong } from "./nearest-among.js";
import {
  type Neighbourhood,
  distinctMembers,
  neighbourhoodFrom,
  neighbourhoodOf,
} from "./neighbourhood.js";

export interface SpanningOptions extends SearchSettings {
  /**
   * For each row, the square of its core distance, as neighbour lists give it. An edge's length is then
   * the greatest of its ends' distance and core distances. Equal rows must have equal values.
   */
  readonly squaredCores?: Float64Array;
  /** The rows to span, ascending. Default: all. */
  readonly members?: Int32Array;
  /** Lists among the members, or among the first of each set of equal members. Their `search` then decides. */
  readonly neighbours?: Neighbours;
}

/**
 * The edges join rows, the lower of which is the source. They are sorted by length, then by source, then
 * by target. A repeated row is joined to the first that equals it. Where several trees are minimal, the
 * choice depends on the input alone, and not on the threads.
 */
export interface SpanningTree extends Edges {
  /** If "approximate", each length is true, but the tree may not be minimal. */
  readonly search: Search;
}

/**
 * How many neighbours to list for a spanning tree. A k-d tree finds a missing edge about as quickly as
 * it lists one more neighbour. Among wide rows a missing edge costs a scan of all rows, or is lost.
 */
export function spanningNeighbours({ columns }: Rows): number {
  return columns > TREE_COLUMNS ? 16 : Math.min(12, 3 + columns);
}

async function spanWide(
  gathered: Gathered,
  forest: Forest,
  lists: Neighbours,
  settings: SearchSettings,
): Promise<void> {
  const { work, rows } = gathered;
  const dense = rows.sparse ? undefined : await nearestAmong(gathered, forest.order);
  const search: ExitSearch = dense
    ? denseExits(rows, dense.nearest, forest)
    : await sparseExits(gathered as Required<Gathered>, forest);
  const listsAmong = (members: Int32Array): Promise<Neighbours> =>
    findNeighbours(work, rows, members, spanningNeighbours(rows), settings);
  if (lists.search === "exact") await spanExactly(forest, lists, search);
  else await spanApproximately(forest, lists, listsAmong, search);
  dense?.release();
}

function copyEdges(
  forest: Forest,
  sources: Int32Array,
  targets: Int32Array,
  lengths: Float64Array,
  start: number,
  end: number,
): void {
  const { order } = forest;
  for (let edge = start; edge < end; edge++) {
    sources[edge] = Math.min(order[forest.sources[edge]], order[forest.targets[edge]]);
    targets[edge] = Math.max(order[forest.sources[edge]], order[forest.targets[edge]]);
    lengths[edge] = Math.sqrt(forest.lengths[edge]);
  }
}

/** The forest's edges between rows, and one for each repeated row. */
async function edgesOf(forest: Forest, twins: Int32Array, cores?: Float64Array): Promise<Edges> {
  const { order, signal } = forest;
  const [sources, targets] = [new Int32Array(twins.length), new Int32Array(twins.length)];
  const lengths = new Float64Array(twins.length);
  let count = order.length - forest.count;
  await inSlices(count, 8, signal, (start, end) =>
    copyEdges(forest, sources, targets, lengths, start, end),
  );
  const hasRepeats = order.length < twins.length;
  if (hasRepeats)
    await inSlices(twins.length, 4, signal, (start, end) => {
      for (let row = start; row < end; row++) {
        if (twins[row] === row || twins[row] < 0) continue;
        sources[count] = twins[row];
        targets[count] = row;
        lengths[count++] = cores ? Math.sqrt(cores[row]) : 0;
      }
    });
  return { sources, targets, lengths: lengths.subarray(0, count) };
}

async function grownForest(
  work: Workspace,
  rows: Rows,
  { neighbours, tree }: Neighbourhood,
  settings: SearchSettings & Pick<SpanningOptions, "squaredCores">,
  limit?: number,
): Promise<Forest> {
  const { squaredCores } = settings;
  const { order } = neighbours;
  const cores = new Float64Array(order.length);
  if (squaredCores)
    await inSlices(order.length, 4, work.signal, (start, end) => {
      for (let node = start; node < end; node++) cores[node] = squaredCores[order[node]];
    });
  const forest = new Forest(order, cores, work.signal, limit);
  if (tree) await spanExactly(forest, neighbours, treeExits(work, tree, rows.columns, forest));
  else if (order.length > 1) {
    const gathered = await work.gather(rows);
    await spanWide(gathered, forest, neighbours, settings);
    if (gathered.rows !== rows) gathered.rows.release();
  }
  return forest;
}

/**
 * The connected components of the rows that are `linked`, where two are adjacent at a squared distance
 * of at most `reach`. Each node of the lists, which must be exact, gets a number. Memory is linear at any reach.
 */
export async function componentsWithin(
  work: Workspace,
  rows: Rows,
  neighbourhood: Neighbourhood,
  linked: Uint8Array,
  reach: number,
): Promise<Int32Array> {
  // With these core distances all edges within reach are equally long, so the first that is found will do.
  const squaredCores = new Float64Array(rows.rows).map((_, row) =>
    linked[row] ? reach : Infinity,
  );
  const justAbove = Float64Array.of(reach);
  new BigInt64Array(justAbove.buffer)[0]++;
  return (await grownForest(work, rows, neighbourhood, { squaredCores }, justAbove[0])).components;
}

/** `spanningTree` for a caller that needed the neighbourhood first, to find the core distances. */
export async function spanNeighbourhood(
  work: Workspace,
  rows: Rows,
  neighbourhood: Neighbourhood,
  settings: SearchSettings & Pick<SpanningOptions, "squaredCores">,
): Promise<SpanningTree> {
  const forest = await grownForest(work, rows, neighbourhood, settings);
  const edges = await edgesOf(forest, neighbourhood.twins, settings.squaredCores);
  return {
    ...(await sortEdges(edges, rows.rows, work.signal)),
    search: neighbourhood.neighbours.search,
  };
}

/**
 * The rows must be in a range where squared distances are finite, as `rowsInMetric` leaves them. The tree
 * is exact whenever the neighbour search is: always for narrow rows, and otherwise as `search` says.
 */
export async function spanningTree(
  work: Workspace,
  rows: Rows,
  options: SpanningOptions = {},
): Promise<SpanningTree> {
  const distinct = await distinctMembers(work, rows, options.members);
  const neighbourhood = options.neighbours?.count
    ? await neighbourhoodFrom(work, rows, distinct, options.neighbours)
    : await neighbourhoodOf(work, rows, distinct, spanningNeighbours(rows), options);
  const spanning = await spanNeighbourhood(work, rows, neighbourhood, options);
  neighbourhood.tree?.release();
  return spanning;
}
