// The objective (Ivannikova, equations 2 and 3) is the sum, over pairs of nodes in one cluster, of
//   Gᵢⱼ = Sᵢⱼ − baseline·mᵢ·mⱼ,   with S = diag(m)·sym(Pᵗ·diag(b)⁻¹)·diag(m) and baseline = 1 + ε.
// S is never dense unless the graph is small. The masses m are all 1 in the paper.
import type { Operator } from "@shoal/spectral/internal";

/** S over some nodes, which are numbered from 0 here. */
export interface Dependence {
  readonly size: number;
  readonly masses: Float64Array;
  readonly baseline: number;
  /** Over the chosen nodes, in that order. */
  restrict(members: Int32Array): Promise<Dependence>;
  /** S's row sums, and the operator diag(factors)·(S − diag(row sums))·diag(factors) for the factors that they call for. */
  laplacian(
    factorsFor: (rowSums: Float64Array) => Float64Array,
  ): Promise<Operator & { release(): void }>;
  /** Each node's connected component, where that is known. */
  components(): Promise<{ of: Int32Array; sizes: number[] } | undefined>;
  /** The sums of S between the k clusters, k × k. */
  blockSums(labels: Int32Array, k: number): Promise<Float64Array>;
  /** Moves nodes to the clusters where they add most, in place. No cluster is emptied if `keepAll`. */
  moveNodes(labels: Int32Array, k: number, keepAll: boolean): Promise<void>;
}

export function clusterMasses({ masses }: Dependence, labels: Int32Array, k: number): Float64Array {
  const totals = new Float64Array(k);
  labels.forEach((label, node) => (totals[label] += masses[node]));
  return totals;
}

/** The sums of G between the k clusters, k × k. */
export async function dependenceBetween(
  dependence: Dependence,
  labels: Int32Array,
  k: number,
): Promise<Float64Array> {
  const totals = clusterMasses(dependence, labels, k);
  const sums = await dependence.blockSums(labels, k);
  return sums.map(
    (sum, at) => sum - dependence.baseline * totals[Math.floor(at / k)] * totals[at % k],
  );
}

/** The sum of G within the k clusters. */
export async function objectiveOf(
  dependence: Dependence,
  labels: Int32Array,
  k: number,
): Promise<number> {
  const totals = clusterMasses(dependence, labels, k);
  const sums = await dependence.blockSums(labels, k);
  return totals.reduce(
    (objective, total, c) => objective + sums[c * (k + 1)] - dependence.baseline * total * total,
    0,
  );
}

export const MAX_SWEEPS = 30;

/** Moving ends once a sweep moves less than this share of the nodes. */
export const SETTLED = 1e-3;
