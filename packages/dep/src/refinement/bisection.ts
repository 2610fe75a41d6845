// What `refine` adds to one bisection: a regularised eigenvector, and node moves between the two sides.
import { type Objective, moveNodes } from "@shoal/graph/internal";
import { total } from "@shoal/linalg/internal";
import type { Group } from "../operator/dependence.js";
import type { Split } from "../splitting/halves.js";

/** The share of the mean row sum that is added to each. */
const REGULARISATION = 0.5;

/**
 * Weights that normalise the Laplacian, so that its eigenvector does not localise on a few weakly linked
 * nodes. The signs then only approximate the best bisection, and node moves must follow.
 */
export function regularisedDegrees(group: Group, rowSums: Float64Array): Float64Array {
  const added = (REGULARISATION * total(rowSums)) / group.size;
  if (!(added > 0)) return group.masses;
  const weights = group.vector(Float64Array);
  for (let node = 0; node < weights.length; node++)
    weights[node] = Math.max(0, rowSums[node]) + added;
  return weights;
}

/** Moves nodes between the sides that the signs gave. `undivided` is the objective of the whole group. */
export async function refineBisection(
  group: Group,
  halves: Objective,
  { sides, vector, converged }: Omit<Split, "gain">,
  undivided: number,
  signal: AbortSignal | undefined,
): Promise<Split> {
  const moved = group.vector(Int32Array);
  moved.set(sides);
  const { before, after } = await moveNodes(halves, moved, 2, {
    keepAll: true,
    goal: undivided,
    signal,
  });
  // If no bisection gains, moves would all but empty one side. A fixed k may still force this split, so
  // keep the one by the eigenvector's signs.
  return after > undivided
    ? { sides: moved, vector, gain: after - undivided, converged }
    : { sides, gain: before - undivided, converged };
}
