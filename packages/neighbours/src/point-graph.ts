// Sparse graphs of points.
import { type Adjacency, EdgeBuffer, inSlices } from "@shoal/data/internal";
import type { Rows, Workspace } from "@shoal/engine/internal";
import type { DistinctRows } from "./distinct.js";
import type { Neighbours, Search } from "./lists.js";
import { distinctPoints } from "./near-copies.js";
import type { GraphSettings } from "./options.js";
import { forPairsWithin } from "./range.js";
import { SCALE_NEIGHBOUR, weigherOf } from "./weights.js";

export interface PointGraph extends DistinctRows {
  readonly adjacency: Adjacency;
  readonly search: Search;
  /** Each row's node, unless the nodes are simply the rows. */
  readonly nodes: Int32Array | undefined;
}

/** Visits once each pair of rows that the lists link, with their squared distance. */
async function forNeighbourPairs(
  work: Workspace,
  rows: Rows,
  { order, count, search, indices, distances }: Neighbours,
  { graph, neighbours }: GraphSettings,
  visit: (a: number, b: number, distance: number) => void,
): Promise<void> {
  const linked = graph === "full" ? count : Math.min(count, neighbours);
  /** Whether the neighbour at this place of a node's list has that node in its own. */
  const isMutual = (node: number, place: number): boolean => {
    const first = indices[place] * count;
    // Dense rows have the same distance from either end, so in exact lists only a tie with the last needs a search.
    const lead =
      rows.sparse || search !== "exact" ? 0 : distances[first + linked - 1] - distances[place];
    if (lead !== 0) return lead > 0;
    for (let at = first; at < first + linked; at++) if (indices[at] === node) return true;
    return false;
  };
  /** The lower node makes a link, unless only the higher has the other as a neighbour. */
  const makesLink = (node: number, place: number): boolean =>
    node < indices[place]
      ? graph !== "mutual" || isMutual(node, place)
      : graph === "neighbours" && !isMutual(node, place);
  await inSlices(order.length, 16 * (linked + 1), work.signal, (start, end) => {
    for (let node = start; node < end; node++) {
      for (let at = node * count, last = at + linked; at < last; at++)
        if (makesLink(node, at)) visit(order[node], order[indices[at]], distances[at]);
    }
  });
}

/**
 * Equal and near-equal rows count as one point, whose links are stronger for their number, and each
 * copy is linked to the first. With `reorder`, near points get near node numbers, which makes products
 * much quicker.
 */
export async function pointGraph(
  work: Workspace,
  rows: Rows,
  settings: GraphSettings,
  reorder: boolean,
): Promise<PointGraph> {
  const { graph, radius = 0, scaleNeighbour = SCALE_NEIGHBOUR } = settings;
  const points = await distinctPoints(
    work,
    rows,
    graph === "full" ? Infinity : Math.max(settings.neighbours, scaleNeighbour),
    graph === "radius" ? { search: "exact" } : settings,
  );
  const { firsts, twins, copies, neighbours } = points;
  const { order, count } = neighbours;
  const weigh = await weigherOf(work, rows, points, settings);

  const nodes = new Int32Array(rows.rows);
  order.forEach((row, node) => (nodes[row] = reorder ? node : row));
  const edges = new EdgeBuffer(Math.ceil(0.7 * order.length * count) + rows.rows);
  const link = (a: number, b: number, distance: number): void =>
    edges.add(nodes[a], nodes[b], weigh(a, b, distance) * Math.sqrt(copies[a] * copies[b]));
  if (graph === "radius") await forPairsWithin(work, rows, neighbours, radius, link);
  else await forNeighbourPairs(work, rows, neighbours, settings, link);
  let next = order.length;
  await inSlices(rows.rows, 16, work.signal, (start, end) => {
    for (let row = start; row < end; row++) {
      const twin = twins[row];
      if (twin === row) continue;
      nodes[row] = reorder ? next++ : row;
      edges.add(nodes[row], nodes[twin], weigh(twin, twin, 0));
    }
  });
  return {
    firsts,
    twins,
    search: neighbours.search,
    nodes: reorder ? nodes : undefined,
    adjacency: await edges.toSimpleAdjacency(rows.rows, work.signal),
  };
}
