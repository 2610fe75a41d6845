// Graphs over time whose communities are born, end, merge and split at known steps.
import { Random } from "@shoal/data";
import type { Communities } from "./communities.js";

/** In a "shuffle" every node takes the community of a random node. "gathered" is a birth from members of all. */
export type PlantedChange = "born" | "ended" | "merged" | "split" | "gathered" | "shuffle";

export interface PlantedEventOptions {
  steps: number;
  /** The change at each step that has one. */
  changes?: Record<number, PlantedChange>;
  /** The first communities. Default: 8 of 60 nodes. A new one has their mean size. */
  sizes?: number[];
  /** The mean degree. Default 12. */
  degree?: number;
  /** The share of edges that go to any node. Default 0.2. */
  mixing?: number;
  /** The share of edges that are drawn again at each step, besides those that a change concerns. Default 1. */
  renewal?: number;
  seed?: number;
}

/** The groups after a change, with −1 for a node that has left. `name` is a group that is not yet in use. */
function changed(
  random: Random,
  groups: number[],
  change: PlantedChange,
  size: number,
  name: number,
): number[] {
  const present = groups.filter((group) => group >= 0);
  const sizeOf = (group: number): number => present.filter((other) => other === group).length;
  const names = [...new Set(present)].sort((a, b) => sizeOf(a) - sizeOf(b));
  const any = names[random.below(names.length)];
  let members = 0;
  switch (change) {
    case "born":
      return [...groups, ...new Array<number>(size).fill(name)];
    case "ended":
      return groups.map((group) => (group === any ? -1 : group));
    case "merged":
      return groups.map((group) => (group === names[0] ? names[1] : group));
    case "split":
      return groups.map((group) => (group === names.at(-1) && members++ % 2 ? name : group));
    case "gathered":
      return groups.map((group) =>
        group >= 0 && random.uniform() * present.length < size ? name : group,
      );
    case "shuffle":
      return groups.map((group) => (group < 0 ? -1 : present[random.below(present.length)]));
  }
}

/** The two smallest communities merge, and the largest splits in half. Absent nodes have the truth −1. */
export function plantedEvents({
  steps,
  changes = {},
  sizes = new Array<number>(8).fill(60),
  degree = 12,
  mixing = 0.2,
  renewal = 1,
  seed = 1,
}: PlantedEventOptions): Communities[] {
  const random = new Random(seed);
  let groups = sizes.flatMap((size, group) => new Array<number>(size).fill(group));
  const size = Math.round(groups.length / sizes.length);
  const targets: number[][] = [];
  return Array.from({ length: steps }, (_, step) => {
    const before = groups;
    if (step in changes) groups = changed(random, groups, changes[step], size, sizes.length + step);
    const concerned = new Set(
      groups.flatMap((group, node) => (group === before[node] ? [] : [group, before[node]])),
    );
    const present = [...groups.keys()].filter((node) => groups[node] >= 0);
    const members: number[][] = [];
    for (const node of present) (members[groups[node]] ??= []).push(node);
    const edges: [number, number][] = [];
    for (const node of present) {
      const ends = (targets[node] ??= []);
      for (let edge = 0; edge < degree / 2; edge++) {
        if (
          !(groups[ends[edge]] >= 0) ||
          concerned.has(groups[node]) ||
          random.uniform() < renewal
        ) {
          const pool = random.uniform() < mixing ? present : members[groups[node]];
          ends[edge] = pool[random.below(pool.length)];
        }
        if (ends[edge] !== node) edges.push([node, ends[edge]]);
      }
    }
    return { edges, truth: Int32Array.from(groups) };
  });
}
