// The Leiden method (Traag, Waltman and van Eck, 2019). It raises
//   Q = Σ (Aᵢⱼ − baseline·mᵢ·mⱼ), over all ordered pairs i, j in one community,
// for nodes of mass m. In modularity the masses are the degrees, and the baseline is the resolution γ over
// their sum. In the constant Potts model (CPM) the masses are 1, and the baseline is γ.
import type { Random } from "@shoal/data";
import { type Labelling, compact, inSlices, pace, sequence } from "@shoal/data/internal";
import type { Table } from "@shoal/engine/internal";
import type { Network } from "./network.js";
import { type Level, Phases, releaseLevel } from "./phases.js";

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
  /** At least 1. Default: no limit. */
  readonly maxIterations?: number;
  /** The run ends with an iteration that raises `quality` by no more than this share of it. Default 1e-5. */
  readonly tolerance?: number;
  readonly onIteration?: (iterations: number) => void;
}

/** Labels are numbered in order of first appearance. Every community is connected, after any number of iterations. */
export interface Communities extends Labelling {
  /** Q over the sum of the matrix, or 0 if that is 0. */
  readonly quality: number;
  /** For each community: the sum of the matrix within it, and its mass. */
  readonly inside: Float64Array;
  readonly totals: Float64Array;
  readonly iterations: number;
  readonly converged: boolean;
}

/**
 * One iteration, from the labels of `graph`. Returns the graph of the communities, and writes each
 * node's community to `places`.
 */
async function iterate(phases: Phases, graph: Level, places: Table<Int32Array>): Promise<Level> {
  for (let level = graph; ;) {
    const moves = await phases.moveNodes(level);
    const pieces = await phases.refine(level);
    const next = await phases.aggregate(level, pieces, places, level === graph);
    if (level !== graph) releaseLevel(level);
    // No node gains by a move and no two by a merge, so each node is a community. A piece is connected.
    if (moves === 0 && pieces === level.size) return next;
    level = next;
  }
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

/** Iterates until the quality settles. It trusts its input, and frees all that it allocates. */
export async function findCommunities(
  network: Network,
  options: CommunityOptions,
): Promise<Communities> {
  const { work, size, stored, indptr, indices, values, weight } = network;
  const { random, init, maxIterations = Infinity, tolerance = TOLERANCE } = options;
  const { baseline, ...model } = nullModelOf(network, options);
  const randomness = weight > 0 ? (RANDOMNESS * weight) / stored : 1;
  const phases = await Phases.open(work, size, { baseline, randomness, random });
  const masses = await work.tableOf(model.masses);
  let labels = await work.tableOf(init ?? sequence(size));
  let places: Table<Int32Array> = work.table(Int32Array, size);

  let [quality, iterations, converged] = [-Infinity, 0, false];
  let inside: Float64Array, totals: Float64Array;
  do {
    const graph = { size, stored, indptr, indices, values, masses, labels };
    const top = await iterate(phases, graph, places);
    [labels, places] = [places, labels];
    [inside, totals] = [await work.read(phases.loops, 0, top.size), await work.read(top.masses)];
    releaseLevel(top);
    const before = quality;
    quality = qualityOf(inside, totals, baseline) / (weight || 1);
    converged = !(quality - before > tolerance * Math.abs(quality));
    iterations++;
    options.onIteration?.(iterations);
  } while (!converged && iterations < maxIterations);

  const found = await work.read(labels);
  for (const held of [phases, masses, labels, places]) held.release();
  const named = await inOrderOfAppearance(found, inside, totals, work.signal);
  return { ...named, quality, iterations, converged };
}

function qualityOf(inside: Float64Array, totals: Float64Array, baseline: number): number {
  let sum = 0;
  for (let i = 0; i < inside.length; i++) sum += inside[i] - baseline * totals[i] * totals[i];
  return sum;
}

async function inOrderOfAppearance(
  found: Int32Array,
  inside: Float64Array,
  totals: Float64Array,
  signal: AbortSignal | undefined,
): Promise<Pick<Communities, "labels" | "k" | "inside" | "totals">> {
  await pace(signal);
  const { labels, k } = compact(found.slice(), inside.length);
  const named = { labels, k, inside: new Float64Array(k), totals: new Float64Array(k) };
  await inSlices(labels.length, 2, signal, (start, end) => {
    for (let node = start; node < end; node++) {
      named.inside[labels[node]] = inside[found[node]];
      named.totals[labels[node]] = totals[found[node]];
    }
  });
  return named;
}
