// The numbers of clusters that are worth trying, from one quick clustering that needs no k.
import { type Adjacency, inSlices } from "@shoal/data/internal";
import { bestOfRestarts, euclideanSpace, splitCentroids } from "@shoal/kmeans/internal";
import { findCommunities, loadNetwork } from "@shoal/leiden/internal";
import type { Factor } from "@shoal/linalg/internal";
import type { Blendable, SimilarityStep } from "@shoal/spectral/internal";
import { SILHOUETTE_SAMPLE, samplePoints } from "./methods.js";
import { Merger } from "./merger.js";

/** As for components in `spectral`: a community under this share of an even one is a stray. */
const STRAY = 0.25;

/** Later iterations move single nodes, and seldom change the number of communities. */
const LEIDEN_ITERATIONS = 3;

/** The number of Leiden's communities, without the strays and with them. */
async function countCommunities(
  { work, random }: SimilarityStep<unknown>,
  graph: Adjacency,
  most: number,
): Promise<number[]> {
  const values = graph.values.slice();
  await inSlices(values.length, 1, work.signal, (start, end) => {
    for (let at = start; at < end; at++) if (values[at] < 0) values[at] = 0;
  });
  const network = await loadNetwork(work, { ...graph, values });
  const { labels, k } = await findCommunities(network, {
    random,
    maxIterations: LEIDEN_ITERATIONS,
  });
  network.release();
  const sizes = new Int32Array(k);
  for (const label of labels) sizes[label]++;
  return [sizes.filter((size) => size >= (STRAY * graph.size) / Math.min(k, most)).length, k];
}

/** The clusters are merged afterwards, so they need not have settled. */
const ROUGH = { restarts: 1, maxIterations: 10, tolerance: 1e-3 };

/** With this many points for each cluster allowed, one of a quarter of the even size still has five. */
const PER_CLUSTER = 20;

/** Cuts a sample into the most clusters allowed, and merges them down to the level with the best silhouette. */
async function countGroups(
  step: SimilarityStep<unknown>,
  factor: Factor,
  least: number,
  most: number,
): Promise<number[]> {
  const { work, random } = step;
  // A quarter of the points keeps the cost in proportion to the step's, while each cluster still gets enough.
  const size = Math.max(PER_CLUSTER * most, Math.min(SILHOUETTE_SAMPLE, factor.block.rows >> 2));
  const { sample } = await samplePoints(step, factor, size);
  const space = await euclideanSpace(work, sample);
  const fit = await bestOfRestarts(space, random, { ...ROUGH, k: Math.min(most, sample.rows) });
  const labels = await work.read(fit.labels);
  const data = await work.take(space.rows, [...labels.keys()]);
  fit.labels.release();
  sample.release();
  const merger = await Merger.of(
    splitCentroids(data, sample.columns),
    { labels, k: fit.k },
    work.signal,
  );
  let [best, bestRating] = [least, -Infinity];
  for (let k = fit.k; k >= least; k--) {
    const rating = await merger.silhouette();
    if (rating >= bestRating) [best, bestRating] = [k, rating];
    if (k > least) await merger.mergeClosest();
  }
  return [best];
}

/** At most two numbers from `least` to `most`, ascending. */
export async function likelyCounts(
  step: SimilarityStep<unknown>,
  smoothed: Blendable,
  least: number,
  most: number,
): Promise<number[]> {
  if (most <= least) return [least];
  const counts =
    smoothed.kind === "sparse"
      ? await countCommunities(step, smoothed.adjacency, most)
      : await countGroups(step, smoothed.factor, least, most);
  return [...new Set(counts.map((k) => Math.max(least, Math.min(most, k))))];
}
