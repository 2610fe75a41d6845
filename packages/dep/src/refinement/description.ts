// How briefly a division describes a graph, by the model of @shoal/graph's description.ts.
import {
  type Adjacency,
  type Labelling,
  compact,
  inRowSlices,
  sequence,
} from "@shoal/data/internal";
import {
  type GraphSize,
  type Objective,
  clusterCost,
  clusterMasses,
  savingBetween,
  savingWithin,
} from "@shoal/graph/internal";
import { dot, total } from "@shoal/linalg/internal";
import type { Dependence } from "../operator/dependence.js";
import { byDescendingKey } from "../ranking.js";

/** Labels below `bound`, and the objective under which they were found. */
export interface Partition {
  readonly dependence: Dependence;
  readonly labels: Int32Array;
  readonly bound: number;
}

export interface GraphTotals extends GraphSize {
  /** The sum of S, without loops. */
  readonly weight: number;
}

export interface Description {
  /** The number of clusters. */
  readonly count: number;
  /** For each cluster: its nodes, its share of the mass, and the share of the weight that lies within it. */
  readonly sizes: Int32Array;
  readonly masses: Float64Array;
  readonly shares: Float64Array;
  /** The share of the weight that lies within clusters, and the share that would by chance. */
  readonly observed: number;
  readonly expected: number;
  /** How much shorter the description is than that of the graph as one cluster. */
  readonly saving: number;
}

/** The sum of S within each of the k clusters, without loops. */
async function weightsWithin(
  objective: Objective,
  labels: Int32Array,
  k: number,
): Promise<Float64Array> {
  const { inside } = await objective.offers(labels, clusterMasses(objective, labels, k));
  return clusterMasses({ ...objective, masses: inside }, labels, k);
}

export async function totalsOf(dependence: Dependence, edges: number): Promise<GraphTotals> {
  const { size } = dependence;
  const [weight] = await weightsWithin(dependence, new Int32Array(size), 1);
  return { size, edges, weight };
}

export async function describe(
  graph: GraphTotals,
  { dependence, labels, bound }: Partition,
): Promise<Description> {
  const sizes = new Int32Array(bound);
  for (let node = 0; node < graph.size; node++) sizes[labels[node]]++;
  const count = sizes.filter((members) => members > 0).length;
  const totals = clusterMasses(dependence, labels, bound);
  const weights = await weightsWithin(dependence, labels, bound);
  const mass = total(totals);
  const expected = dot(totals, totals) / mass ** 2;
  const observed = Math.min(1, total(weights) / graph.weight);
  const masses = totals.map((sum) => sum / mass);
  const shares = weights.map((sum) => sum / graph.weight);
  let saving = savingBetween(graph, observed, expected) - (count - 1) * clusterCost(graph);
  sizes.forEach((nodes, at) => (saving += savingWithin(graph, nodes, masses[at], shares[at])));
  return { count, sizes, masses, shares, observed, expected, saving };
}

/**
 * Joins pairs of linked clusters whose union shortens the description, the best pair first and each cluster at
 * most once. `between` has the sums of S between the clusters.
 */
export async function joinNeedless(
  graph: GraphTotals,
  { sizes, masses, shares, observed, expected }: Description,
  between: Adjacency,
  signal: AbortSignal | undefined,
): Promise<Labelling> {
  const { size, indptr, indices, values } = between;
  const own = masses.map((mass, at) => savingWithin(graph, sizes[at], mass, shares[at]));
  const apart = savingBetween(graph, observed, expected) - clusterCost(graph);
  const [pairs, gains]: [number[][], number[]] = [[], []];
  await inRowSlices(between, signal, (start, end) => {
    for (let a = start; a < end; a++) {
      for (let at = indptr[a]; at < indptr[a + 1]; at++) {
        const b = indices[at];
        if (b <= a) continue;
        const cut = (2 * values[at]) / graph.weight;
        const together =
          savingWithin(
            graph,
            sizes[a] + sizes[b],
            masses[a] + masses[b],
            shares[a] + shares[b] + cut,
          ) + savingBetween(graph, observed + cut, expected + 2 * masses[a] * masses[b]);
        const gain = together - own[a] - own[b] - apart;
        if (!(gain > 0)) continue;
        pairs.push([a, b]);
        gains.push(gain);
      }
    }
  });
  const [groups, isTaken] = [sequence(size), new Uint8Array(size)];
  for (const pair of await byDescendingKey([...gains.keys()], gains, signal)) {
    const [a, b] = pairs[pair];
    if (isTaken[a] || isTaken[b]) continue;
    isTaken[a] = isTaken[b] = 1;
    groups[b] = a;
  }
  return compact(groups, size);
}
