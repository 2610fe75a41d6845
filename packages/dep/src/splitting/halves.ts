// A group divided in two: by its components, or as an objective on which to score and move nodes.
import { inSlices } from "@shoal/data/internal";
import type { Objective } from "@shoal/graph/internal";
import { total } from "@shoal/linalg/internal";
import type { Group } from "../operator/dependence.js";
import { byDescendingKey } from "../ranking.js";

export interface Split {
  /** 0 or 1 for each of the group's nodes. It may be one of the group's vectors. */
  readonly sides: Int32Array;
  /** The eigenvector. Its entries on one side are a good start for that side's own eigenvector. */
  readonly vector?: Float64Array;
  /** How much the objective rises. */
  readonly gain: number;
  readonly converged: boolean;
  /** Whether it cuts through a group that has no weak place, so that only a fixed k can call for it. */
  readonly isArbitrary?: boolean;
}

/** The position of a value in an ascending list that has it. */
function positionOf(list: readonly number[], value: number): number {
  let [low, high] = [0, list.length - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (list[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * Gives each connected component, the heaviest first, to the lighter side. Returns nothing if the group
 * is connected or its components are not known.
 */
export async function splitByComponents(
  group: Group,
  signal: AbortSignal | undefined,
): Promise<Split | undefined> {
  const { size, masses, baseline, roots } = group;
  if (!roots) return undefined;
  let connected = 1;
  while (connected < size && roots[connected] === roots[0]) connected++;
  if (connected === size) return undefined;

  // Members ascend and a root is its component's least node, so new roots appear in ascending order.
  const [distinct, components, totals]: number[][] = [[], [], []];
  const componentOf = new Int32Array(size);
  await inSlices(size, 16, signal, (start, end) => {
    for (let node = start; node < end; node++) {
      if (node === 0 || roots[node] > distinct[distinct.length - 1]) {
        components.push(distinct.push(roots[node]) - 1);
        totals.push(0);
      }
      componentOf[node] = positionOf(distinct, roots[node]);
      totals[componentOf[node]] += masses[node];
    }
  });

  const order = await byDescendingKey(components, totals, signal);
  const sideOf = new Uint8Array(order.length);
  const loads = [0, 0];
  await inSlices(order.length, 4, signal, (start, end) => {
    for (const component of order.slice(start, end)) {
      sideOf[component] = Number(loads[1] < loads[0]);
      loads[sideOf[component]] += totals[component];
    }
  });

  const sides = new Int32Array(size);
  let parted = 0;
  await inSlices(size, 4, signal, (start, end) => {
    for (let node = start; node < end; node++) {
      sides[node] = sideOf[componentOf[node]];
      parted += sides[node] * masses[node];
    }
  });
  // No link is cut, so only the rank-one term changes.
  return { sides, gain: 2 * baseline * parted * (total(masses) - parted), converged: true };
}

/** Parts the first node from the others, for a group that must be split though its eigenvector has one sign. */
export async function firstApart(group: Group): Promise<Split> {
  const { size, masses, baseline } = group;
  const sides = new Int32Array(size).fill(1, 1);
  const links = group.vector(Float64Array);
  links.set(sides);
  await group.multiply(links);
  const expected = baseline * masses[0] * (total(masses) - masses[0]);
  return { sides, gain: 2 * (expected - links[0]), converged: true };
}

/**
 * A margin makes any group that holds most of the mass gain from being split, even a clique or a star. So a
 * split must also cut less than chance would within the group itself. If not, the excess is its loss.
 */
export function againstChance(group: Group, rowSums: Float64Array, split: Split): Split {
  const [masses, volumes] = [new Float64Array(2), new Float64Array(2)];
  for (let node = 0; node < group.size; node++) {
    masses[split.sides[node]] += group.masses[node];
    volumes[split.sides[node]] += rowSums[node] + (group.loops?.[node] ?? 0);
  }
  const cut = group.baseline * masses[0] * masses[1] - split.gain / 2;
  const expected = (volumes[0] * volumes[1]) / (volumes[0] + volumes[1]);
  return cut > expected
    ? { ...split, gain: Math.min(split.gain, 2 * (expected - cut)), isArbitrary: true }
    : split;
}

/** The objective for two clusters. One product gives each node's links to side 1, and its row sum then those to side 0. */
export function twoSided(group: Group, rowSums: Float64Array): Objective {
  const { size, masses, baseline } = group;
  const targets = group.vector(Int32Array);
  const [inside, outside] = [0, 1].map(() => group.vector(Float64Array));
  function offer(sides: Int32Array, totals: Float64Array): void {
    const excess = totals[1] - totals[0];
    for (let node = 0; node < size; node++) {
      const side = sides[node];
      const sign = 1 - 2 * side;
      outside[node] = side * rowSums[node] + sign * outside[node];
      inside[node] = rowSums[node] - outside[node];
      const penalty = baseline * masses[node] * (sign * excess + masses[node]);
      targets[node] =
        side ^ (Number(outside[node] - inside[node] > penalty) & Number(outside[node] > 0));
    }
  }
  return {
    size,
    masses,
    baseline,
    async offers(sides, totals) {
      outside.set(sides);
      await group.multiply(outside);
      offer(sides, totals);
      return { targets, inside, outside };
    },
  };
}
