// Ratings, counts and rounded measurements lie on a grid, and most rows repeat a value. The values are
// evenly spaced whatever the clusters are, so only the number of rows at each can show them.
import { type Adjacency, EdgeBuffer, inSlices } from "@shoal/data/internal";
import type { Workspace } from "@shoal/engine/internal";
import { type Neighbours, findNeighbours } from "@shoal/neighbours/internal";
import type { Anchors } from "@shoal/spectral/internal";
import type { ScalingSettings } from "./options.js";

export interface DiscreteGraph {
  /** A node for each value. */
  readonly graph: Adjacency;
  /** Each row's node. */
  readonly nodes: Int32Array;
  /** The number of rows at each node. */
  readonly weights: Float64Array;
}

/** Squared steps within this ratio are equal, which allows for steps such as 0.33, 0.34 and 0.33. */
const SAME_STEP = 1.1;

/** A far value stays linked to its neighbours, as on any neighbour graph. */
const LEAST_AFFINITY = 1e-30;

/** Whether most rows lie one least step from another value. Any closest pair does, so that takes three values. */
function isGrid({ count, distances }: Neighbours, weights: Float64Array, rows: number): boolean {
  const step = weights.reduce(
    (least, _, node) => Math.min(least, distances[node * count]),
    Infinity,
  );
  const stepped = weights.filter((_, node) => distances[node * count] <= SAME_STEP * step);
  return (
    step > 0 && stepped.length > 2 && 2 * stepped.reduce((total, weight) => total + weight) > rows
  );
}

/** The distance to the `rank`th nearest row, copies included, but at least that to the nearest other value. */
function scalesOf(
  { count, indices, distances }: Neighbours,
  weights: Float64Array,
  rank: number,
): Float64Array {
  return weights.map((weight, node) => {
    let at = node * count;
    let passed = weight - 1 + weights[indices[at]];
    while (passed < rank && at + 1 < (node + 1) * count) passed += weights[indices[++at]];
    return Math.sqrt(distances[at]);
  });
}

/** The affinities of all pairs of rows, summed for each pair of values, or nothing if the data are not discrete. */
export async function discreteGraph(
  work: Workspace,
  { rows, firsts, twins, search }: Anchors,
  copies: Int32Array,
  { neighbours, scaleNeighbour }: ScalingSettings,
): Promise<DiscreteGraph | undefined> {
  if (firsts.length < 3 || 2 * firsts.length > rows.rows) return undefined;
  const near = await findNeighbours(work, rows, firsts, Math.max(neighbours, scaleNeighbour), {
    search,
  });
  const { order, count, indices, distances } = near;
  const weights = Float64Array.from(order, (row) => copies[row]);
  if (!isGrid(near, weights, rows.rows)) return undefined;

  const scales = scalesOf(near, weights, scaleNeighbour);
  const linked = Math.min(count, neighbours);
  const edges = new EdgeBuffer(order.length * (linked + 1));
  await inSlices(order.length, 16 * linked, work.signal, (start, end) => {
    for (let node = start; node < end; node++) {
      edges.add(node, node, weights[node] * (weights[node] - 1));
      for (let at = node * count; at < node * count + linked; at++) {
        const other = indices[at];
        const affinity = Math.exp(-distances[at] / (scales[node] * scales[other]));
        edges.add(node, other, weights[node] * weights[other] * Math.max(LEAST_AFFINITY, affinity));
      }
    }
  });
  const nodeOfRow = new Int32Array(rows.rows);
  order.forEach((row, node) => (nodeOfRow[row] = node));
  return {
    graph: await edges.toAdjacency(order.length, work.signal, Math.max),
    nodes: twins.map((twin) => nodeOfRow[twin]),
    weights,
  };
}
