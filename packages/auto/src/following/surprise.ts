// How far the clusters of a snapshot are from what the memory foretold.
import { type Adjacency, inRowSlices } from "@shoal/data/internal";
import { type Blocks, divergence } from "./blocks.js";

/** A cluster has dissolved when it keeps under this share of the cohesion that it had beyond chance. */
const REMNANT = 1 / 4;

/** The median of χ² with one degree of freedom. */
const MEDIAN_CHI_SQUARED = 0.455;

/** The dispersion is the median swing of this many steps, so that a few upheavals do not raise it. */
const SWINGS = 7;

/** A median of so few statistics is this much too high by chance, and that makes labels lag, which raises it further. */
const CHANCE_SWING = 1;

/** The nats against the hypothesis that a cluster is as cohesive as before. */
function surprise(now: Blocks, before: Blocks, cluster: number): number {
  const [first, second] = [now, before].map(
    (blocks) => blocks.worth(cluster) * blocks.volumes[cluster],
  );
  return difference(now.cohesion(cluster), first, before.cohesion(cluster), second);
}

/** The log-likelihood ratio of two shares against one, given the number of trials behind each. */
function difference(p: number, first: number, q: number, second: number): number {
  const pooled = (first * p + second * q) / (first + second);
  return first * divergence(p, pooled) + second * divergence(q, pooled);
}

const isInBoth = (now: Blocks, before: Blocks, cluster: number): boolean =>
  now.volumes[cluster] > 0 && before.inside[cluster] > 0;

export function hasDissolved(
  now: Blocks,
  before: Blocks,
  cluster: number,
  dispersion: number,
): boolean {
  const excess = (blocks: Blocks): number =>
    (blocks.cohesion(cluster) - blocks.share(cluster)) / (1 - blocks.share(cluster));
  return (
    isInBoth(now, before, cluster) &&
    excess(now) < REMNANT * excess(before) &&
    surprise(now, before, cluster) > dispersion * Math.log(now.nodes)
  );
}

/** Each node's degree, and the part of it that stayed in its cluster. */
export interface Turnout {
  readonly degrees: Float64Array;
  readonly inside: Float64Array;
}

export async function turnoutOf(
  graph: Adjacency,
  labels: Int32Array,
  signal: AbortSignal | undefined,
): Promise<Turnout> {
  const { size, indptr, indices, values } = graph;
  const [degrees, inside] = [new Float64Array(size), new Float64Array(size)];
  await inRowSlices(graph, signal, (start, end) => {
    for (let node = start; node < end; node++)
      for (let at = indptr[node]; at < indptr[node + 1]; at++) {
        degrees[node] += values[at];
        if (labels[indices[at]] === labels[node]) inside[node] += values[at];
      }
  });
  return { degrees, inside };
}

/**
 * The dispersion, as in quasi-likelihood. It is 1 if links are drawn independently, and far more where all
 * clusters swing from step to step, as school classes do at breaks.
 */
export function dispersionOf(swings: readonly number[]): number {
  return Math.max(1, (swings.toSorted((a, b) => a - b)[swings.length >> 1] ?? 1) - CHANCE_SWING);
}

/** Adds this step's swing: the change in the median cluster's cohesion since the last snapshot, over that of chance. */
export function swingsAfter(
  swings: readonly number[],
  now: Blocks,
  labels: Int32Array,
  last: Turnout,
): readonly number[] {
  const [volumes, inside] = [new Float64Array(now.k), new Float64Array(now.k)];
  labels.forEach((label, node) => {
    if (label < 0) return;
    volumes[label] += last.degrees[node];
    inside[label] += last.inside[node];
  });
  const statistics = volumes
    .map((volume, cluster) => {
      const worth = now.worth(cluster);
      if (volume === 0 || worth === 0) return -1;
      const cohesion = (inside[cluster] + 2 * now.share(cluster)) / (volume + 2);
      return (
        2 *
        difference(now.cohesion(cluster), worth * now.volumes[cluster], cohesion, worth * volume)
      );
    })
    .filter((statistic) => statistic >= 0)
    .sort();
  if (statistics.length === 0) return swings;
  const latest = statistics[(statistics.length - 1) >> 1] / MEDIAN_CHI_SQUARED;
  return [...swings, latest].slice(-SWINGS);
}
