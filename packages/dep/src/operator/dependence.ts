// What the search needs of the matrix G = S − baseline·m·mᵀ, whether S is stored or known only by its products.
import type { NumberArray } from "@shoal/data";
import { inSlices, pace } from "@shoal/data/internal";
import type { ArrayType } from "@shoal/engine/internal";
import {
  type NullModel,
  type Objective,
  type PieceLinks,
  clusterMasses,
} from "@shoal/graph/internal";

/** S within one group, whose nodes are numbered from 0. It may leave out the diagonal, which no division changes. */
export interface Group extends NullModel {
  /** Equal for the nodes of one connected component, where that is known. */
  readonly roots?: Int32Array;
  /** The diagonal of S, if the products leave it out. */
  readonly loops?: Float64Array;
  /** A vector over the group with arbitrary contents. It is reused once `eachGroup` has ended. */
  vector<T extends NumberArray>(type: ArrayType<T>): T;
  /** Replaces x by S·x. */
  multiply(x: Float64Array): Promise<void>;
}

export interface Dependence extends Objective {
  /** Runs `body` on each of some disjoint groups. Their products share passes over the data. */
  eachGroup<T>(
    groups: readonly Int32Array[],
    body: (group: Group, index: number) => Promise<T>,
  ): Promise<T[]>;
  /** The sums of S between the k clusters, k × k. */
  blockSums(labels: Int32Array, k: number): Promise<Float64Array>;
  /** Absent if S is not stored. */
  readonly pieceLinks?: PieceLinks;
  /** The same S under another baseline. */
  withBaseline(baseline: number): Dependence;
}

/** Writes each of the values to its place in `target`. */
export function scatter<T extends Float64Array | Int32Array>(
  values: T,
  places: Int32Array,
  target: T,
): void {
  for (let i = 0; i < places.length; i++) target[places[i]] = values[i];
}

export function entriesAt<T extends Float64Array | Int32Array>(
  values: T,
  places: Int32Array,
  entries = new (values.constructor as ArrayType<T>)(places.length),
): T {
  for (let i = 0; i < places.length; i++) entries[i] = values[places[i]];
  return entries;
}

/** S among some nodes, which have no link to the others. Node i of the result is `linked[i]`. */
export async function restrictedTo(
  dependence: Dependence,
  linked: Int32Array,
  signal: AbortSignal | undefined,
): Promise<Dependence> {
  if (linked.length === dependence.size) return dependence;
  async function gather<T extends Float64Array | Int32Array>(
    values: T,
    places = linked,
  ): Promise<T> {
    await pace(signal);
    return entriesAt(values, places);
  }
  async function spread(labels: Int32Array): Promise<Int32Array> {
    await pace(signal);
    const all = new Int32Array(dependence.size);
    scatter(labels, linked, all);
    return all;
  }
  const masses = await gather(dependence.masses);
  const restrictLinks = (links: PieceLinks): PieceLinks => ({
    async nominate(labels, totals, regions) {
      const all = await links.nominate(
        await spread(labels),
        totals,
        regions && (await spread(regions)),
      );
      return { targets: await gather(all.targets), weights: await gather(all.weights) };
    },
    async sum(pieces, labels, targets) {
      const all = await links.sum(
        await spread(pieces),
        await spread(labels),
        await spread(targets),
      );
      return { inside: await gather(all.inside), outside: await gather(all.outside) };
    },
  });
  const restrict = (whole: Dependence): Dependence => ({
    size: linked.length,
    masses,
    baseline: whole.baseline,
    pieceLinks: whole.pieceLinks && restrictLinks(whole.pieceLinks),
    withBaseline: (baseline) => restrict(whole.withBaseline(baseline)),
    async eachGroup(groups, body) {
      const renumbered: Int32Array[] = [];
      for (const members of groups) renumbered.push(await gather(linked, members));
      return whole.eachGroup(renumbered, body);
    },
    blockSums: async (labels, k) => whole.blockSums(await spread(labels), k),
    async offers(labels, totals) {
      const { targets, inside, outside } = await whole.offers(await spread(labels), totals);
      return {
        targets: await gather(targets),
        inside: await gather(inside),
        outside: await gather(outside),
      };
    },
  });
  return restrict(dependence);
}

/** The labels below k that some node has, ascending. */
export function labelsInUse(labels: Int32Array, k: number): number[] {
  const used = new Uint8Array(k);
  for (let node = 0; node < labels.length; node++) used[labels[node]] = 1;
  return [...used.keys()].filter((label) => used[label]);
}

/** The sums of G between the k clusters, k × k. */
export async function dependenceBetween(
  dependence: Dependence,
  labels: Int32Array,
  k: number,
  signal: AbortSignal | undefined,
): Promise<Float64Array> {
  const totals = clusterMasses(dependence, labels, k);
  const sums = await dependence.blockSums(labels, k);
  await inSlices(k, k, signal, (start, end) => {
    for (let a = start; a < end; a++)
      for (let b = 0; b < k; b++) sums[a * k + b] -= dependence.baseline * totals[a] * totals[b];
  });
  return sums;
}
