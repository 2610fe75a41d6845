// The best division of one group in two (Ivannikova, §II.B).
import type { Random } from "@shoal/data";
import type { Workspace } from "@shoal/engine/internal";
import {
  blockOfColumns,
  factorOperator,
  largestEigenpairs,
  sumOperator,
} from "@shoal/spectral/internal";
import { type Dependence, dependenceBetween } from "./dependence.js";

export interface Split {
  /** 0 or 1 for each of the group's nodes. */
  readonly sides: Int32Array;
  /** How much the objective rises. */
  readonly gain: number;
  readonly converged: boolean;
}

/** The share of the mean row sum that is added to each before scaling by it. */
const REGULARISATION = 0.5;

/** Whole components, with masses as even as a greedy choice gives. No link is cut. */
function byComponents(
  { masses }: Dependence,
  { of, sizes }: { of: Int32Array; sizes: number[] },
): Int32Array {
  const totals = new Float64Array(sizes.length);
  of.forEach((component, node) => (totals[component] += masses[node]));
  const sides = new Int32Array(sizes.length);
  const loads = [0, 0];
  for (const component of [...totals.keys()].sort((a, b) => totals[b] - totals[a])) {
    sides[component] = Number(loads[1] < loads[0]);
    loads[sides[component]] += totals[component];
  }
  return of.map((component) => sides[component]);
}

/**
 * The signs of the leading eigenvector of G less its row sums. That is S less its row sums, but for a
 * multiple of the masses, so its leading vector is the one after the constant.
 */
async function bySigns(
  work: Workspace,
  group: Dependence,
  refine: boolean,
  random: Random,
): Promise<Omit<Split, "gain">> {
  const { size, masses } = group;
  let factors = masses;
  // Scaling by the row sums keeps a few weakly tied nodes from taking over the eigenvector. Their
  // signs are then only a start, so it is done where moves follow.
  const laplacian = await group.laplacian((rowSums) => {
    const mean = rowSums.reduce((sum, each) => sum + each) / size;
    return (factors = masses.map(
      (mass, node) => (refine ? rowSums[node] + REGULARISATION * mean : mass) ** -0.5,
    ));
  });
  const total = factors.reduce((sum, factor) => sum + factor ** -2, 0);
  const constant = await blockOfColumns(work, size, [
    factors.map((factor) => 1 / factor / Math.sqrt(total)),
  ]);
  const lowered = factorOperator(
    work,
    { block: constant, weights: Float64Array.of(laplacian.least, 0, 0, 0) },
    [1, 0, 0, 0],
  );
  const operator = {
    ...(await sumOperator(work, [
      [1, laplacian],
      [1, lowered],
    ])),
    least: laplacian.least,
  };
  const accuracy = refine ? { angle: 1, tolerance: 5e-3 } : { angle: 0.02, tolerance: 1e-6 };
  const { vectors, converged } = await largestEigenpairs(work, operator, {
    ...accuracy,
    count: 1,
    random,
    maxIterations: 1000,
  });
  const entries = await work.read(vectors);
  for (const spent of [laplacian, constant, vectors]) spent.release();
  return {
    sides: new Int32Array(size).map((_, node) => Number(entries[node * vectors.width] > 0)),
    converged,
  };
}

/** Nothing if the group cannot be divided. */
export async function bestSplit(
  work: Workspace,
  group: Dependence,
  refine: boolean,
  random: Random,
): Promise<Split | undefined> {
  if (group.size < 2) return undefined;
  const components = await group.components();
  const isApart = components !== undefined && components.sizes.length > 1;
  const { sides, converged } = isApart
    ? { sides: byComponents(group, components), converged: true }
    : await bySigns(work, group, refine, random);
  if (!sides.includes(0) || !sides.includes(1)) return undefined;
  const gainOf = async (labels: Int32Array): Promise<number> =>
    -2 * (await dependenceBetween(group, labels, 2))[1];
  const gain = await gainOf(sides);
  if (!refine || isApart) return { sides, gain, converged };
  const moved = sides.slice();
  await group.moveNodes(moved, 2, true);
  const better = await gainOf(moved);
  // Where no split gains, moves only shrink one side to nothing. A k that is asked for is better served by the signs.
  return better > 0 ? { sides: moved, gain: better, converged } : { sides, gain, converged };
}
