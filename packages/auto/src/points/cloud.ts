// The distinct points of an input, with their nearest neighbours.
import type { Random } from "@shoal/data";
import { type Adjacency, EdgeBuffer, inSlices, mergeRepeats } from "@shoal/data/internal";
import type { Rows, Workspace } from "@shoal/engine/internal";
import type { Search } from "@shoal/neighbours";
import { type Neighbours, distinctPoints, findNeighbours } from "@shoal/neighbours/internal";
import type { Ground } from "../divisions/ground.js";

/** Node i is row `order[i]`. Distances are squared. */
export interface Cloud extends Neighbours {
  readonly work: Workspace;
  readonly rows: Rows;
  readonly size: number;
  /** Each row's node, and each node's number of rows. */
  readonly nodes: Int32Array;
  readonly copies: Float64Array;
}

export interface SearchSettings {
  readonly search?: Search | "auto";
  readonly seed?: number;
}

export async function cloudOf(
  work: Workspace,
  rows: Rows,
  neighbours: number,
  settings: SearchSettings,
): Promise<Cloud> {
  const points = await distinctPoints(work, rows, neighbours, settings);
  const { order } = points.neighbours;
  const [nodes, copies] = [new Int32Array(rows.rows), new Float64Array(order.length)];
  for (let node = 0; node < order.length; node++) nodes[order[node]] = node;
  for (let row = 0; row < rows.rows; row++) copies[(nodes[row] = nodes[points.twins[row]])]++;
  return { ...points.neighbours, work, rows, size: order.length, nodes, copies };
}

/** The graph of each node's first `linked` neighbours. A link that both ends make has the sum of their weights. */
export async function graphOf(
  { work, size, count, indices }: Cloud,
  linked: number,
  weightAt: (node: number, at: number) => number,
): Promise<Adjacency> {
  const edges = new EdgeBuffer(size * linked);
  await inSlices(size, 32 * linked, work.signal, (start, end) => {
    for (let node = start; node < end; node++)
      for (let at = node * count, last = at + linked; at < last; at++)
        edges.add(node, indices[at], weightAt(node, at));
  });
  return mergeRepeats(await edges.toSimpleAdjacency(size, work.signal), work.signal);
}

/** How many near clusters each gets as candidates for a merge. */
const NEAR = 8;

export function groundOf(cloud: Cloud, graph: Adjacency, random: Random): Ground {
  const { work, rows, order, nodes, copies } = cloud;
  async function nearPairs(among: Int32Array): Promise<[number, number, number][]> {
    const near = await findNeighbours(
      work,
      rows,
      among.map((node) => order[node]).sort(),
      NEAR,
      {},
    );
    const nodeAt = (place: number): number => nodes[near.order[place]];
    return Array.from(near.indices, (other, at) => [
      nodeAt(Math.floor(at / near.count)),
      nodeAt(other),
      near.distances[at],
    ]);
  }
  return { work, random, graph, copies, nearPairs };
}

/** The coordinates of some nodes, dense and row-major. */
export function coordinatesOf(
  { work, rows, order }: Cloud,
  members: Int32Array,
): Promise<Float64Array> {
  return work.take(
    rows,
    members.map((node) => order[node]),
  );
}

/** Each node's distance to its neighbour of this rank, or to its last. It is never 0. */
export async function radiiOf(
  { work, size, count, distances }: Cloud,
  rank: number,
): Promise<Float64Array> {
  const radii = new Float64Array(size);
  const place = Math.min(rank, count) - 1;
  await inSlices(size, 8, work.signal, (start, end) => {
    for (let node = start; node < end; node++)
      radii[node] = Math.max(1e-150, Math.sqrt(distances[node * count + place]) || 0);
  });
  return radii;
}
