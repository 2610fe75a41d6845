// Sparse graphs of points.
import { ShoalError } from "@shoal/data";
import { type Adjacency, EdgeBuffer, inSlices } from "@shoal/data/internal";
import type { Rows, Workspace } from "@shoal/engine/internal";
import type { GraphSettings } from "../options.js";
import { type DistinctRows, distinctRows } from "./distinct.js";
import { type Neighbours, findNeighbours } from "./neighbours.js";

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

/** The weight of a link, from its squared length. */
async function affinityOf(
  work: Workspace,
  rows: Rows,
  neighbours: Neighbours,
  { affinity, bandwidth, scaleNeighbour }: GraphSettings,
): Promise<(a: number, b: number, squared: number) => number> {
  if (affinity === "gaussian") {
    const rates = gaussianRates(neighbours, bandwidth, scaleNeighbour);
    return (a, b, squared) => Math.max(LEAST_WEIGHT, Math.exp(-squared * rates[a] * rates[b]));
  }
  const norms = await squaredNorms(work, rows);
  const { order } = neighbours;
  return (a, b, squared) => {
    const total = norms[order[a]] + norms[order[b]];
    return total - squared > 1e-7 * total ? (total - squared) / 2 : 0;
  };
}

export async function squaredNorms(work: Workspace, rows: Rows): Promise<Float64Array> {
  const out = work.table(Float64Array, rows.rows);
  await work.run("rowNorms", rows, rows.rowLength, { out });
  const norms = await work.read(out);
  out.release();
  return norms;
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
  const weightOf = await affinityOf(work, rows, neighbours, settings);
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

  const lists = (node: number, other: number): boolean => {
    for (let at = node * count; at < node * count + linked; at++)
      if (indices[at] === other) return true;
    return false;
  };
  await inSlices(order.length, 16 * (linked + 1), work.signal, (start, end) => {
    for (let a = start; a < end; a++) {
      for (let at = a * count; at < a * count + linked; at++) {
        const b = indices[at];
        let isLink = a < b;
        if (graph === "neighbours") isLink ||= !lists(b, a);
        else if (graph === "mutual") isLink &&= lists(b, a);
        else if (graph === "radius") isLink &&= distances[at] <= radius ** 2;
        if (!isLink) continue;
        const weight =
          weightOf(a, b, distances[at]) * Math.sqrt(copies[order[a]] * copies[order[b]]);
        edges.add(nodes[order[a]], nodes[order[b]], weight);
      }
      if (copies[order[a]] > 1) strongest[order[a]] = weightOf(a, a, 0);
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
