// Graphs with planted communities of given sizes, at one time or over many steps.
import { Random } from "@shoal/data";

/** Nodes are numbered from 0, and `truth` has the community of each, or −1 for none. */
export interface Communities {
  edges: [number, number][];
  truth: Int32Array;
}

export interface CommunityOptions {
  sizes: number[];
  /** The mean degree. */
  degree: number;
  /** The share of edges that lead to another community. */
  mixing: number;
  /** The σ of the log-normal weights by which the ends of edges are drawn. Default 0: all alike. */
  spread?: number;
  /** How many further pairs of nodes are linked only to each other. */
  strayPairs?: number;
  seed?: number;
}

/** Draws members in proportion to their weights. */
function drawing(random: Random, members: number[], weights: number[]): () => number {
  let sum = 0;
  const ends = members.map((node) => (sum += weights[node]));
  return () => {
    const target = sum * random.uniform();
    let [low, high] = [0, ends.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (ends[middle] > target) high = middle;
      else low = middle + 1;
    }
    return members[low];
  };
}

/** A degree-corrected block model. Every node has at least one edge inside its community. */
export function communities({
  sizes,
  degree,
  mixing,
  spread = 0,
  strayPairs = 0,
  seed = 1,
}: CommunityOptions): Communities {
  const random = new Random(seed);
  const groups = sizes.flatMap((size, group) => new Array<number>(size).fill(group));
  const nodes = [...groups.keys()];
  const weights = groups.map(() => Math.exp(spread * random.normal()));
  const anywhere = drawing(random, nodes, weights);
  const within = sizes.map((_, group) =>
    drawing(
      random,
      nodes.filter((node) => groups[node] === group),
      weights,
    ),
  );
  const edges: [number, number][] = [];
  for (let edge = 0; edge < (degree * nodes.length) / 2; edge++) {
    const source = edge < nodes.length ? edge : anywhere();
    const leaves = edge >= nodes.length && sizes.length > 1 && random.uniform() < mixing;
    let target: number;
    do target = leaves ? anywhere() : within[groups[source]]();
    while (leaves ? groups[target] === groups[source] : target === source);
    edges.push([source, target]);
  }
  for (let pair = 0; pair < strayPairs; pair++)
    edges.push([groups.push(-1) - 1, groups.push(-1) - 1]);
  return { edges, truth: Int32Array.from(groups) };
}

/** Each present node draws five edges: to any node with probability `mixing`, else into its group. */
function drawStep(random: Random, groups: Int32Array, mixing: number): Communities {
  const present = [...groups.keys()].filter((node) => groups[node] >= 0);
  const members: number[][] = [];
  for (const node of present) (members[groups[node]] ??= []).push(node);
  const edges: [number, number][] = [];
  for (const node of present) {
    for (let edge = 0; edge < 5; edge++) {
      const pool = random.uniform() < mixing ? present : members[groups[node]];
      const other = pool[random.below(pool.length)];
      if (other !== node) edges.push([node, other]);
    }
  }
  return { edges, truth: groups.slice() };
}

/**
 * 2,000 nodes in 20 groups, for 16 steps. At each step 5% of the nodes take the group of a random node.
 * Two groups merge at steps 4, 6 and 8, and the largest splits in half at steps 10, 12 and 14.
 */
export function movingCommunities(mixing: number, seed = 1): Communities[] {
  const random = new Random(seed);
  let groups = new Int32Array(2000).map((_, node) => node % 20);
  return Array.from({ length: 16 }, (_, step) => {
    const before = groups;
    if (step > 0)
      groups = before.map((group) =>
        random.uniform() < 0.05 ? before[random.below(before.length)] : group,
      );
    const names = [...new Set(groups)];
    if ([4, 6, 8].includes(step)) {
      const [kept, lost] = random.sample(names.length, 2);
      groups = groups.map((group) => (group === names[lost] ? names[kept] : group));
    } else if ([10, 12, 14].includes(step)) {
      const sizes = names.map((name) => groups.filter((group) => group === name).length);
      const largest = names[sizes.indexOf(Math.max(...sizes))];
      groups = groups.map((group) =>
        group === largest && random.uniform() < 0.5 ? 20 + step : group,
      );
    }
    return drawStep(random, groups, mixing);
  });
}

export interface TurnoverOptions {
  k: number;
  /** Of each community. */
  size: number;
  steps: number;
  /** The share of nodes that newcomers replace at each step, or "community" for the oldest one at every second step. */
  leaving: number | "community";
  mixing?: number;
  seed?: number;
}

/** Communities whose members leave for good. Nodes that are absent from a step have the truth −1. */
export function turnover({
  k,
  size,
  steps,
  leaving,
  mixing = 0.05,
  seed = 1,
}: TurnoverOptions): Communities[] {
  const random = new Random(seed);
  const groups = Array.from({ length: k * size }, (_, node) => node % k);
  return Array.from({ length: steps }, (_, step) => {
    for (const [node, group] of step > 0 ? [...groups.entries()] : []) {
      const leaves = leaving === "community" ? group === step / 2 - 1 : random.uniform() < leaving;
      if (group < 0 || !leaves) continue;
      groups.push(leaving === "community" ? group + k : group);
      groups[node] = -1;
    }
    return drawStep(random, Int32Array.from(groups), mixing);
  });
}
