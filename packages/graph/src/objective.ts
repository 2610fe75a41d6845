// The objective that node moves raise: the links inside clusters, minus a rank-one null model.
//   Q = Σ (Aᵢⱼ − baseline·mᵢ·mⱼ), over all ordered pairs i, j in one cluster.
// For modularity at resolution γ, the masses m are the degrees and the baseline is γ over their sum.
// For the constant Potts model (CPM), the masses are the nodes' sizes and the baseline is γ.
import { dot, total } from "@shoal/linalg/internal";

/** The expected weight between nodes i and j is baseline·masses[i]·masses[j]. */
export interface NullModel {
  readonly size: number;
  readonly masses: Float64Array;
  readonly baseline: number;
}

/** The best move of each node, if no other node moves. */
export interface Offers {
  /** The cluster in which the node adds most to the objective. It may be its own. */
  readonly targets: Int32Array;
  /** The weight of the node's links to its own cluster. */
  readonly inside: Float64Array;
  /** The weight of its links to the target. */
  readonly outside: Float64Array;
}

/** A graph with a null model. The graph need not be stored, as long as it can make offers. */
export interface Objective extends NullModel {
  /** `totals` are the clusters' masses. The next call may overwrite the result. */
  offers(labels: Int32Array, totals: Float64Array): Promise<Offers>;
}

export function clusterMasses({ masses }: NullModel, labels: Int32Array, k: number): Float64Array {
  const totals = new Float64Array(k);
  for (let node = 0; node < labels.length; node++) totals[labels[node]] += masses[node];
  return totals;
}

/** Q, from each node's links to its own cluster and the clusters' masses. */
export function objectiveFrom(
  { baseline }: NullModel,
  inside: Float64Array,
  totals: Float64Array,
): number {
  return total(inside) - baseline * dot(totals, totals);
}

/** Q for these labels. Self-loops may be left out, as they add the same to every partition. */
export async function objectiveOf(
  objective: Objective,
  labels: Int32Array,
  k: number,
): Promise<number> {
  const totals = clusterMasses(objective, labels, k);
  return objectiveFrom(objective, (await objective.offers(labels, totals)).inside, totals);
}
