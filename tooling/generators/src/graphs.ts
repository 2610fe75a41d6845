import { Random } from "@shoal/data";

export interface PlantedOptions {
  nodes: number;
  edges: number;
  groups: number;
  /** The share of edges that go anywhere, rather than within a group. */
  mixing: number;
  seed?: number;
}

/** Random edges, as pairs of ends, between nodes of which number i is in group i mod `groups`. */
export function plantedEnds({
  nodes,
  edges,
  groups,
  mixing,
  seed = 1,
}: PlantedOptions): Int32Array {
  const random = new Random(seed);
  const ends = new Int32Array(2 * edges);
  for (let at = 0; at < ends.length; at += 2) {
    const node = (ends[at] = random.below(nodes));
    const group = node % groups;
    do {
      ends[at + 1] =
        random.uniform() < mixing
          ? random.below(nodes)
          : group + groups * random.below(Math.ceil((nodes - group) / groups));
    } while (ends[at + 1] === node);
  }
  return ends;
}

export interface PlantedGraph {
  graph: { edges: Iterable<[number, number]>; nodes: number[] };
  truth: Int32Array;
}

export function graphOfEnds(ends: Int32Array, nodes: number, groups: number): PlantedGraph {
  const edges = {
    *[Symbol.iterator](): Generator<[number, number]> {
      for (let at = 0; at < ends.length; at += 2) yield [ends[at], ends[at + 1]];
    },
  };
  const all = Array.from({ length: nodes }, (_, node) => node);
  return { graph: { edges, nodes: all }, truth: Int32Array.from(all, (node) => node % groups) };
}

export function plantedPartition(options: PlantedOptions): PlantedGraph {
  return graphOfEnds(plantedEnds(options), options.nodes, options.groups);
}

/** As `plantedPartition`, but degrees follow a power law: a few hubs, and many nodes with one edge. */
export function unevenPartition({
  nodes,
  edges,
  groups,
  mixing,
  seed = 1,
}: PlantedOptions): PlantedGraph {
  const random = new Random(seed);
  const memberOf = (group: number): number =>
    group + groups * Math.floor(Math.floor(nodes / groups) * random.uniform() ** 3);
  const ends = new Int32Array(2 * edges);
  for (let edge = 0; edge < edges; edge++) {
    const node = (ends[2 * edge] = edge < nodes ? edge : memberOf(random.below(groups)));
    do {
      ends[2 * edge + 1] = memberOf(
        random.uniform() < mixing ? random.below(groups) : node % groups,
      );
    } while (ends[2 * edge + 1] === node);
  }
  return graphOfEnds(ends, nodes, groups);
}
