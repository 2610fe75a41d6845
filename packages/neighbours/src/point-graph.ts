// Sparse graphs of points.
import { ShoalError } from "@shoal/data";
import { type Adjacency, EdgeBuffer, inSlices } from "@shoal/data/internal";
import type { Rows, Workspace } from "@shoal/engine/internal";
import { squaredNorms } from "@shoal/linalg/internal";
import { type DistinctRows, distinctRows } from "./distinct.js";
import type { GraphSettings } from "./options.js";
import { type Neighbours, findNeighbours } from "./search.js";

/** A point's own scale is its distance to this neighbour (Zelnik-Manor and Perona, 2004). */
export const SCALE_NEIGHBOUR = 7;

const MAX_LINKS = 2 ** 27;

/** A neighbour's weight never underflows to 0, so that the graph's shape depends on distances alone. */
const LEAST_WEIGHT = 1e-30;

/** For each node r, such that the affinity of i and j is exp(−d²·rᵢ·rⱼ). */
export function gaussianRates(
  { order, count, distances }: Neighbours,
  bandwidth: number | undefined,
  rank = SCALE_NEIGHBOUR,
): Float64Array {
  const at = Math.min(rank, count) - 1;
  const width = (node: number): number =>
    bandwidth ? Math.SQRT2 * bandwidth : Math.sqrt(distances[node * count + at]);
  return new Float64Array(order.length).map((_, node) => 1 / Math.max(width(node) || 0, 1e-150));
}

function requireRoom(size: number, count: number): void {
  if (size * count <= MAX_LINKS) return;
  const message = `the graph would have over ${MAX_LINKS} links (${size} points × ${count}). Use fewer neighbours or a smaller radius`;
  throw new ShoalError("LIMIT_EXCEEDED", message, { value: size * count });
}

/** Enough neighbours for the graph. For a radius, their number doubles until all within it are there. */
async function neighboursFor(
  work: Workspace,
  rows: Rows,
  members: Int32Array,
  settings: GraphSettings,
): Promise<Neighbours> {
  const { graph, radius = 0, scaleNeighbour = SCALE_NEIGHBOUR } = settings;
  const most = members.length - 1;
  for (
    let count = graph === "full" ? most : Math.max(settings.neighbours, scaleNeighbour);
    ;
    count *= 2
  ) {
    requireRoom(members.length, Math.min(count, most));
    const found = await findNeighbours(work, rows, members, count);
    if (graph !== "radius" || count >= most) return found;
    if (members.every((_, node) => found.distances[(node + 1) * count - 1] > radius ** 2))
      return found;
  }
}

/** Replaces the 1s that mark a node's links among its neighbours by their weights. The last entry gets that of a link to a copy. */
type Weigher = (node: number, weights: Float64Array) => void;

async function weigherOf(
  work: Workspace,
  rows: Rows,
  neighbours: Neighbours,
  { affinity, bandwidth, scaleNeighbour }: GraphSettings,
): Promise<Weigher> {
  const { order, count, indices, distances } = neighbours;
  if (affinity === "gaussian") {
    const rates = gaussianRates(neighbours, bandwidth, scaleNeighbour);
    return (node, weights) => {
      for (let i = 0, at = node * count; i < weights.length - 1; i++, at++)
        if (weights[i] > 0)
          weights[i] = Math.max(
            LEAST_WEIGHT,
            Math.exp(-distances[at] * rates[node] * rates[indices[at]]),
          );
      weights[weights.length - 1] = 1;
    };
  }
  const norms = await squaredNorms(work, rows);
  return (node, weights) => {
    for (let i = 0, at = node * count; i < weights.length - 1; i++, at++) {
      const total = norms[order[node]] + norms[order[indices[at]]];
      weights[i] *= total - distances[at] > 1e-7 * total ? (total - distances[at]) / 2 : 0;
    }
    weights[weights.length - 1] = norms[order[node]];
  };
}

export interface PointGraph extends DistinctRows {
  readonly adjacency: Adjacency;
  /** Each row's node, unless the nodes are simply the rows. */
  readonly nodes: Int32Array | undefined;
}

/**
 * Equal rows count as one point, whose links are stronger for their number, and the copies hang on
 * the first. With `reorder`, near points get near node numbers, which makes products much quicker.
 */
export async function pointGraph(
  work: Workspace,
  rows: Rows,
  settings: GraphSettings,
  reorder: boolean,
): Promise<PointGraph> {
  const { firsts, twins } = await distinctRows(work, rows);
  const neighbours = await neighboursFor(work, rows, firsts, settings);
  const weigh = await weigherOf(work, rows, neighbours, settings);
  const { order, count, indices, distances } = neighbours;
  const { graph, radius = 0 } = settings;
  const linked =
    graph === "neighbours" || graph === "mutual" ? Math.min(count, settings.neighbours) : count;

  const nodes = new Int32Array(rows.rows);
  const copies = new Int32Array(rows.rows);
  order.forEach((row, node) => (nodes[row] = reorder ? node : row));
  const edges = new EdgeBuffer(Math.ceil(0.7 * order.length * linked) + rows.rows);
  const strongest = new Float64Array(rows.rows);
  for (let row = 0; row < rows.rows; row++) copies[twins[row]]++;

  /** Whether the neighbour at this place of a node's list has that node in its own. */
  const isMutual = (node: number, place: number): boolean => {
    const first = indices[place] * count;
    // Dense rows have the same distance from either end, so only a tie with the last needs a search.
    const lead = rows.sparse ? 0 : distances[first + linked - 1] - distances[place];
    if (lead !== 0) return lead > 0;
    for (let at = first; at < first + linked; at++) if (indices[at] === node) return true;
    return false;
  };
  const reach = graph === "radius" ? radius ** 2 : Infinity;
  /** The lower node makes a link, unless only the higher has the other as a neighbour. */
  const makesLink = (node: number, place: number): boolean => {
    if (node >= indices[place]) return graph === "neighbours" && !isMutual(node, place);
    return graph === "mutual" ? isMutual(node, place) : distances[place] <= reach;
  };
  const weights = new Float64Array(linked + 1);
  await inSlices(order.length, 16 * (linked + 1), work.signal, (start, end) => {
    for (let a = start; a < end; a++) {
      for (let i = 0; i < linked; i++) weights[i] = Number(makesLink(a, a * count + i));
      weigh(a, weights);
      for (let i = 0; i < linked; i++) {
        if (weights[i] === 0) continue;
        const other = order[indices[a * count + i]];
        edges.add(
          nodes[order[a]],
          nodes[other],
          weights[i] * Math.sqrt(copies[order[a]] * copies[other]),
        );
      }
      strongest[order[a]] = weights[linked];
    }
  });
  for (let row = 0, next = order.length; row < rows.rows; row++) {
    if (twins[row] === row) continue;
    nodes[row] = reorder ? next++ : row;
    edges.add(nodes[row], nodes[twins[row]], strongest[twins[row]]);
  }
  return {
    firsts,
    twins,
    nodes: reorder ? nodes : undefined,
    adjacency: await edges.toSimpleAdjacency(rows.rows, work.signal),
  };
}
