// Communities of the neighbour graph at every scale, and the scale at which they hold still.
import { type Adjacency, type Labelling, orderByCode, sequence } from "@shoal/data/internal";
import { contract } from "@shoal/graph/internal";
import { findCommunities, loadNetwork } from "@shoal/leiden/internal";
import { total } from "@shoal/linalg/internal";
import { renamed } from "../divisions/borders.js";
import { type Ground, isHuge } from "../divisions/ground.js";
import { totalsOf } from "../divisions/members.js";

export interface Level extends Labelling {
  readonly resolution: number;
  /** Of the clusters' shares of the nodes, in nats. */
  readonly entropy: number;
  /** The share of all weight that runs between clusters. */
  readonly cut: number;
}

/** Nodes over resolution at the finest level. Its communities have about five nodes. */
const FINEST_SCALE = 32;

/** A level is a division only if most links stay within its clusters. */
const LARGEST_CUT = 0.5;

/** The finest levels change slowly only because they are near single nodes, so what they cut counts for a little more. Much more would join the small topics of a small batch. */
const CUT_WEIGHT = 1.2;

/**
 * Arbitrary pieces at most halve in number at each level. A greater change is that of a few large clusters
 * collapsing into one, and must not rank their level below one that is only pieces.
 */
const ARBITRARY = Math.LN2;

/** Of levels that are this close in steadiness, the finest is taken. It is about what another seed changes. */
const AS_STEADY = 0.03;

/** Any level below this is steady. The connected parts score 0, and must not outrank clusters that a few links join. */
const STEADY = 0.08;

/** The entropy of a split into one third and two. Below it a level has only shed small clusters. */
const LEAST_ENTROPY = 0.63;

/**
 * Nested levels from fine to coarse, each at half the resolution of the last. Every node weighs the same in
 * the null model, since a hub's degree says nothing about its topic.
 */
export async function levelsOf({ work, random, graph }: Ground): Promise<Level[]> {
  const { size } = graph;
  const levels: Level[] = [];
  let [coarse, labels]: [Adjacency, Int32Array] = [graph, sequence(size)];
  let masses: Float64Array = new Float64Array(size).fill(1);
  // A small input starts low enough for its clusters to be more than single nodes.
  for (let resolution = Math.max(2, size / FINEST_SCALE); resolution > 1 / 100; resolution /= 2) {
    const network = await loadNetwork(work, coarse);
    const maxIterations = isHuge({ graph: coarse }) ? 1 : 2;
    const found = await findCommunities(network, { random, resolution, masses, maxIterations });
    network.release();
    labels = renamed(labels, found.labels).labels;
    masses = found.totals;
    const entropy = -total(masses.map((mass) => (mass / size) * Math.log(mass / size)));
    const cut = 1 - total(found.inside) / network.weight || 0;
    levels.push({ labels, k: found.k, resolution, entropy, cut });
    if (cut < 1e-12 && levels.length > 1) break;
    const order = orderByCode({ codes: found.labels, sizes: Array.from(totalsOf(found)) });
    coarse = await contract(coarse, found.labels, found.k, order, work.signal);
  }
  return levels;
}

export interface Preferences {
  admits?(this: void, level: Level): boolean;
  /** In nats. */
  penalty?(this: void, level: Labelling): number;
}

/**
 * The level that changes least when the resolution doubles or halves, and cuts the fewest links. Arbitrary
 * pieces lose about half a nat of entropy at each halving, and real clusters next to none.
 */
export function steadiest(
  levels: Level[],
  { admits = (): boolean => true, penalty }: Preferences = {},
): Level | undefined {
  const unsteadiness = (level: Level): number => {
    const place = levels.indexOf(level);
    const [finer, coarser] = [levels[place - 1], levels[place + 1] ?? level];
    const change = finer ? (finer.entropy - coarser.entropy) / 2 : level.entropy - coarser.entropy;
    return Math.min(change, ARBITRARY) + CUT_WEIGHT * level.cut + (penalty?.(level) ?? 0);
  };
  const divisions = levels.filter(
    (level) => level.k > 1 && level.cut < LARGEST_CUT && admits(level),
  );
  const balanced = divisions.filter(({ entropy }) => entropy >= LEAST_ENTROPY);
  const candidates = balanced.length > 0 ? balanced : divisions;
  const scores = candidates.map(unsteadiness);
  const least = Math.max(STEADY, Math.min(...scores));
  return candidates.find((_, i) => scores[i] <= least + AS_STEADY);
}
