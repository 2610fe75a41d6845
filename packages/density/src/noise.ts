// Giving noise to the nearest cluster.
import { inSlices } from "@shoal/data/internal";
import { DisjointSets } from "@shoal/graph/internal";
import type { Edges, Neighbourhood } from "@shoal/neighbours/internal";
import { shareWithTwins } from "./core-distances.js";
import { copyOf, labeller, subsetOf } from "./predict.js";
import { NOISE, type Space } from "./space.js";

/** An all-zero row under cosine is equally far from all clusters, and joins this one. */
async function largestOf(labels: Int32Array, k: number, signal?: AbortSignal): Promise<number> {
  const sizes = new Int32Array(k);
  await inSlices(labels.length, 2, signal, (start, end) => {
    for (let row = start; row < end; row++) if (labels[row] !== NOISE) sizes[labels[row]]++;
  });
  return sizes.reduce((best, size, label) => (size > sizes[best] ? label : best), 0);
}

/** Noise takes the label of the nearest point in a cluster, in place. Returns the label for all-zero rows. */
export async function adoptNoise(space: Space, labels: Int32Array, k: number): Promise<number> {
  const { work, metric } = space;
  const largest = await largestOf(labels, k, work.signal);
  if (!labels.includes(NOISE)) return largest;
  const all = await copyOf(space, labels, Infinity);
  const clustered = await subsetOf(all, (row) => labels[row] !== NOISE, work.signal);
  const noise = await subsetOf(all, (row) => labels[row] === NOISE, work.signal);
  const found = await labeller(
    clustered,
    metric,
    undefined,
    largest,
  )(work, await work.load(noise.points));
  let next = 0;
  await inSlices(labels.length, 2, work.signal, (start, end) => {
    for (let row = start; row < end; row++) if (labels[row] === NOISE) labels[row] = found[next++];
  });
  return largest;
}

/**
 * The same in linear time, for an approximate search. Noise takes the first label in its neighbour list.
 * If there is none, it takes the label that it meets first as the spanning tree's edges are added in order.
 */
export async function adoptNoiseByGraph(
  { work: { signal } }: Space,
  labels: Int32Array,
  k: number,
  { twins, neighbours }: Neighbourhood,
  { sources, targets, lengths }: Edges,
): Promise<number> {
  const { order, count, indices } = neighbours;
  const largest = await largestOf(labels, k, signal);
  const found = labels.slice();
  await inSlices(order.length, 4 * count, signal, (start, end) => {
    for (let node = start; node < end; node++)
      for (let at = node * count; at < (node + 1) * count && found[order[node]] === NOISE; at++)
        found[order[node]] = labels[order[indices[at]]];
  });
  await shareWithTwins(found, twins, signal);
  const sets = new DisjointSets(labels.length);
  await inSlices(lengths.length, 16, signal, (start, end) => {
    for (let edge = start; edge < end; edge++) {
      const [a, b] = [sets.find(sources[edge]), sets.find(targets[edge])];
      if (found[a] !== NOISE && found[b] !== NOISE) continue;
      sets.join(a, b);
      found[a] = found[b] = Math.max(found[a], found[b]);
    }
  });
  await inSlices(labels.length, 8, signal, (start, end) => {
    for (let row = start; row < end; row++)
      labels[row] = twins[row] < 0 ? largest : found[sets.find(row)];
  });
  return largest;
}
