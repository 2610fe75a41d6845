// The Leiden method (Traag, Waltman and van Eck, 2019). It raises
//   Q = Σ (Aᵢⱼ − baseline·mᵢ·mⱼ), over all ordered pairs i, j in one community,
// for nodes of mass m. In modularity the masses are the degrees, and the baseline is the resolution γ over
// their sum. In the constant Potts model (CPM) the masses are 1, and the baseline is γ. The steps of one
// iteration are in the kernel `leidenIterate`.
import type { Random } from "@shoal/data";
import { type Adjacency, type Labelling, compact, pace, sequence } from "@shoal/data/internal";
import { contract } from "@shoal/graph/internal";
import { openIterations } from "./iterations.js";
import type { Network } from "./network.js";

/** The paper's θ, which it gives for weights of 1. Here it is a share of the mean weight, so the unit is of no account. */
const RANDOMNESS = 0.01;

/** A large graph goes on gaining a little for hundreds of iterations. Modularity is seldom read to more than four places. */
const TOLERANCE = 1e-5;

export interface CommunityOptions {
  readonly random: Random;
  /** Default "modularity". */
  readonly objective?: "modularity" | "cpm";
  /** γ. Default 1. */
  readonly resolution?: number;
  /**
   * Each node's weight in the null model. Default: the degrees, or 1 for CPM. For modularity their unit is
   * of no account: the null model has γ times the weight of the graph.
   */
  readonly masses?: Float64Array;
  /** A label from 0 to size − 1 for each node to start from. It is not changed. Default: each node alone. */
  readonly init?: Int32Array;
  /** The quality of `init`, if it is known. One iteration is then enough to show that it has settled. */
  readonly initQuality?: number;
  /** At least 1. Default: no limit. */
  readonly maxIterations?: number;
  /** The run ends with an iteration that raises `quality` by no more than this share of it. Default 1e-5. */
  readonly tolerance?: number;
  /** Whether the result is to have `between`. */
  readonly contracts?: boolean;
  readonly onIteration?: (iterations: number) => void;
}

/** Labels are numbered in order of first appearance. Every community is connected, after any number of iterations. */
export interface Communities extends Labelling {
  /** Q over the sum of the matrix, or 0 if that is 0. */
  readonly quality: number;
  /** For each community: the sum of the matrix within it, and its mass. */
  readonly inside: Float64Array;
  readonly totals: Float64Array;
  /** The graph whose nodes are the communities, if it was asked for. */
  readonly between?: Adjacency;
  readonly iterations: number;
  readonly converged: boolean;
}

function nullModelOf(
  { size, degrees, weight }: Network,
  { objective, resolution = 1, masses }: CommunityOptions,
): { masses: Float64Array; baseline: number } {
  if (objective === "cpm")
    return { masses: masses ?? new Float64Array(size).fill(1), baseline: resolution };
  const mass = masses ? masses.reduce((sum, value) => sum + value, 0) : weight;
  return {
    masses: masses ?? degrees,
    baseline: mass > 0 ? (resolution * (weight / mass)) / mass : 0,
  };
}

/** For two numberings of the same k groups: the second number of each group, by its first. */
function mapping(first: Int32Array, second: Int32Array, k: number): Int32Array {
  const numbers = new Int32Array(k);
  for (let node = 0; node < first.length; node++) numbers[first[node]] = second[node];
  return numbers;
}

/** Iterates until the quality settles. It trusts its input, and frees all that it allocates. */
export async function findCommunities(
  network: Network,
  options: CommunityOptions,
): Promise<Communities> {
  const { work, size, stored, weight } = network;
  const {
    random,
    init = sequence(size),
    maxIterations = Infinity,
    tolerance = TOLERANCE,
  } = options;
  const { baseline, masses } = nullModelOf(network, options);
  const randomness = weight > 0 ? (RANDOMNESS * weight) / stored : 1;
  const run = await openIterations(network, { masses, baseline, randomness }, init);

  let [quality, iterations] = [options.initQuality ?? -Infinity, 0];
  let inside: Float64Array, totals: Float64Array, converged: boolean;
  do {
    ({ inside, totals } = await run.iterate(random.below(2 ** 31)));
    const before = quality;
    quality = qualityOf(inside, totals, baseline) / (weight || 1);
    converged = !(quality - before > tolerance * Math.abs(quality));
    iterations++;
    options.onIteration?.(iterations);
  } while (!converged && iterations < maxIterations);

  const found = await run.labels();
  const unnamed = options.contracts ? await run.between() : undefined;
  run.release();

  await pace(work.signal);
  const named = compact(found.slice(), inside.length);
  await pace(work.signal);
  const [names, order] = [
    mapping(found, named.labels, named.k),
    mapping(named.labels, found, named.k),
  ];
  return {
    ...named,
    quality,
    inside: inside.map((_, label) => inside[order[label]]),
    totals: totals.map((_, label) => totals[order[label]]),
    ...(unnamed && { between: await contract(unnamed, names, named.k, order, work.signal) }),
    iterations,
    converged,
  };
}

/** Q, from the sum within each community and its mass. */
export function qualityOf(inside: Float64Array, totals: Float64Array, baseline: number): number {
  let sum = 0;
  for (let i = 0; i < inside.length; i++) sum += inside[i] - baseline * totals[i] * totals[i];
  return sum;
}
