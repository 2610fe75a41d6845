// The best division of one group in two (Ivannikova, §II.B).
import { total } from "@shoal/linalg/internal";
import { type Group, type Movable, objectiveFrom, objectiveOf } from "./dependence.js";
import { type Search, leadingVector } from "./lanczos.js";
import { moveNodes } from "./moves.js";

export interface Split {
  /** 0 or 1 for each of the group's nodes. It may be one of the group's vectors. */
  readonly sides: Int32Array;
  /** The eigenvector. On either side, it still tells much of how that side will split. */
  readonly vector?: Float64Array;
  /** How much the objective rises. */
  readonly gain: number;
  readonly converged: boolean;
}

/** The share of the mean row sum that is added to each before scaling by it. */
const REGULARISATION = 0.5;

/** Signs that are only a start for moves need little precision. */
const TOLERANCES = { start: 1e-2, final: 1e-6 };

/** Whole components, with masses as even as a greedy choice gives. No link is cut. */
function byComponents(masses: Float64Array, roots: Int32Array): Int32Array {
  const totals = new Map<number, number>();
  roots.forEach((root, node) => totals.set(root, (totals.get(root) ?? 0) + masses[node]));
  const sides = new Map<number, number>();
  const loads = [0, 0];
  for (const [root, mass] of [...totals].sort((a, b) => b[1] - a[1])) {
    const side = Number(loads[1] < loads[0]);
    sides.set(root, side);
    loads[side] += mass;
  }
  return roots.map((root) => sides.get(root) ?? 0);
}

/**
 * The signs of the leading eigenvector of G less its row sums. That is S less its row sums, but for a
 * multiple of the masses, so its leading vector is the one after the constant.
 */
async function bySigns(
  group: Group,
  rowSums: Float64Array,
  refine: boolean,
  search: Omit<Search, "tolerance">,
): Promise<Omit<Split, "gain">> {
  const { size, masses } = group;
  // Scaling by the row sums keeps a few weakly tied nodes from taking over the eigenvector. Their
  // signs are then only a start, so it is done where moves follow.
  const added = (REGULARISATION * total(rowSums)) / size;
  const weights = refine && added > 0 ? group.vector(Float64Array) : masses;
  for (let node = 0; weights !== masses && node < size; node++)
    weights[node] = Math.max(0, rowSums[node]) + added;
  const tolerance = refine ? TOLERANCES.start : TOLERANCES.final;
  const { vector, converged } = await leadingVector(group, rowSums, weights, {
    ...search,
    tolerance,
  });
  const sides = group.vector(Int32Array);
  for (let node = 0; node < size; node++) sides[node] = Number(vector[node] > 0);
  return { sides, vector, converged };
}

/** The group as two sides. One product gives each node's links to side 1, and the rest go to side 0. */
function twoSided(group: Group, rowSums: Float64Array): Movable {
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
      const price = baseline * masses[node] * (sign * excess + masses[node]);
      targets[node] =
        side ^ (Number(outside[node] - inside[node] > price) & Number(outside[node] > 0));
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

/** Nothing if the group cannot be divided. It has at least two nodes. */
export async function bestSplit(
  group: Group,
  refine: boolean,
  search: Omit<Search, "tolerance">,
): Promise<Split | undefined> {
  const { masses, roots } = group;
  if (roots?.some((root) => root !== roots[0])) {
    const sides = byComponents(masses, roots);
    const parted = masses.reduce((sum, mass, node) => sum + sides[node] * mass, 0);
    return { sides, gain: 2 * group.baseline * parted * (total(masses) - parted), converged: true };
  }
  const rowSums = group.vector(Float64Array).fill(1);
  await group.multiply(rowSums);
  const { sides, vector, converged } = await bySigns(group, rowSums, refine, search);
  if (!sides.includes(0) || !sides.includes(1)) return undefined;
  const undivided = objectiveFrom(group, rowSums, Float64Array.of(total(masses)));
  const halves = twoSided(group, rowSums);
  if (!refine) return { sides, gain: (await objectiveOf(halves, sides, 2)) - undivided, converged };
  const moved = group.vector(Int32Array);
  moved.set(sides);
  const { before, after } = await moveNodes(halves, moved, 2, { keepAll: true, goal: undivided });
  // Where no split gains, moves only shrink one side to nothing. A k that is asked for is better served by the signs.
  return after > undivided
    ? { sides: moved, vector, gain: after - undivided, converged }
    : { sides, gain: before - undivided, converged };
}
