// The objective (Ivannikova, equations 2 and 3) is the sum, over pairs of nodes in one cluster, of
//   Gᵢⱼ = Sᵢⱼ − baseline·mᵢ·mⱼ,   with S = diag(m)·sym(Pᵗ·diag(b)⁻¹)·diag(m) and baseline = 1 + ε.
// S is never dense unless the graph is small. The masses m are all 1 in the paper.

import type { NumberArray } from "@shoal/data";
import type { ArrayType } from "@shoal/engine/internal";
import { dot, total } from "@shoal/linalg/internal";

/** Some nodes, which are numbered from 0 here. */
export interface Nodes {
  readonly size: number;
  readonly masses: Float64Array;
  readonly baseline: number;
}

/** For each node, the cluster where it would add most, and its sums of S in its own and in that one. */
export interface Offers {
  readonly targets: Int32Array;
  readonly inside: Float64Array;
  readonly outside: Float64Array;
}

export interface Movable extends Nodes {
  /** `totals` are the clusters' masses. The offers hold until the next call. */
  offers(labels: Int32Array, totals: Float64Array): Promise<Offers>;
}

/** S within one group. It may leave out the diagonal, which no division changes. */
export interface Group extends Nodes {
  /** Equal for the nodes of one connected component, where that is known. */
  readonly roots?: Int32Array;
  /** A vector over the group with arbitrary contents. It is taken back when the group's work ends. */
  vector<T extends NumberArray>(type: ArrayType<T>): T;
  /** Replaces x by S·x. */
  multiply(x: Float64Array): Promise<void>;
}

export interface Dependence extends Movable {
  /** Runs `body` on each of some groups that share no node, all at once. */
  eachGroup<T>(
    groups: readonly Int32Array[],
    body: (group: Group, index: number) => Promise<T>,
  ): Promise<T[]>;
  /** The sums of S between the k clusters, k × k. */
  blockSums(labels: Int32Array, k: number): Promise<Float64Array>;
}

export function entriesAt<T extends Float64Array | Int32Array>(
  values: T,
  places: Int32Array,
  entries = new (values.constructor as ArrayType<T>)(places.length),
): T {
  for (let i = 0; i < places.length; i++) entries[i] = values[places[i]];
  return entries;
}

/** S without some nodes that have no links. */
export function over(dependence: Dependence, linked: Int32Array): Dependence {
  if (linked.length === dependence.size) return dependence;
  const spread = (labels: Int32Array): Int32Array => {
    const all = new Int32Array(dependence.size);
    linked.forEach((node, place) => (all[node] = labels[place]));
    return all;
  };
  return {
    size: linked.length,
    masses: entriesAt(dependence.masses, linked),
    baseline: dependence.baseline,
    eachGroup: (groups, body) =>
      dependence.eachGroup(
        groups.map((members) => entriesAt(linked, members)),
        body,
      ),
    blockSums: (labels, k) => dependence.blockSums(spread(labels), k),
    async offers(labels, totals) {
      const { targets, inside, outside } = await dependence.offers(spread(labels), totals);
      return {
        targets: entriesAt(targets, linked),
        inside: entriesAt(inside, linked),
        outside: entriesAt(outside, linked),
      };
    },
  };
}

/** The labels below k that some node has, ascending. */
export function labelsInUse(labels: Int32Array, k: number): number[] {
  const used = new Uint8Array(k);
  for (let node = 0; node < labels.length; node++) used[labels[node]] = 1;
  return [...used.keys()].filter((label) => used[label]);
}

export function clusterMasses({ masses }: Nodes, labels: Int32Array, k: number): Float64Array {
  const totals = new Float64Array(k);
  for (let node = 0; node < labels.length; node++) totals[labels[node]] += masses[node];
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

/** The sum of G within clusters, but for a constant, given each node's sum of S in its own. */
export function objectiveFrom(
  { baseline }: Nodes,
  inside: Float64Array,
  totals: Float64Array,
): number {
  return total(inside) - baseline * dot(totals, totals);
}

export async function objectiveOf(nodes: Movable, labels: Int32Array, k: number): Promise<number> {
  const totals = clusterMasses(nodes, labels, k);
  return objectiveFrom(nodes, (await nodes.offers(labels, totals)).inside, totals);
}
