// Local search on the sum of distances, where a swarm is weak: it nears an optimum slowly, and it cannot
// carry a centroid far.
import { tileScratchBytes } from "@shoal/core-wasm";
import { type Table, scratch, sum } from "@shoal/engine/internal";
import {
  Assigner,
  type Measured,
  type Space,
  centroidAt,
  findHalves,
  measureHalves,
  packInSlices,
} from "@shoal/kmeans/internal";
import { total } from "@shoal/linalg/internal";

/** The arguments of a kernel that compares each row with all the centroids. */
async function scanArguments(space: Space, centroids: Float64Array) {
  const k = centroids.length / space.rows.columns;
  const room = scratch(tileScratchBytes(k, space.rows));
  return { centroids: await packInSlices(space, centroids), k, scratch: room };
}

/** The space in which a row weighs 1 over its distance to the nearest centroid, or over its square. A distance counts as at least `floor`. */
async function weightedByNearness(
  space: Space,
  centroids: Float64Array,
  floor: number,
  { squared = false } = {},
): Promise<Space & { weights: Table<Float64Array> }> {
  const { work, rows } = space;
  const weights = work.table(Float64Array, rows.rows);
  const args = {
    ...(await scanArguments(space, centroids)),
    floor,
    squared: Number(squared),
    weights,
  };
  await work.run("inverseDistances", rows, args.k * rows.rowLength, args);
  return { ...space, weights };
}

/** The clusters of the centroids. The caller releases the labels. */
async function clustersOf(
  space: Space,
  centroids: Float64Array,
): Promise<Measured & { labels: Table<Int32Array> }> {
  const assigner = new Assigner(space, "plain");
  await assigner.assign(centroids);
  return { ...(await assigner.measure(centroids)), labels: assigner.labels };
}

/** One of Weiszfeld's steps towards each cluster's geometric median. `floor` keeps a weight finite. */
export async function towardsMedians(
  space: Space,
  centroids: Float64Array,
  floor: number,
): Promise<Float64Array> {
  const weighted = await weightedByNearness(space, centroids, floor);
  const assigner = new Assigner(weighted, "plain");
  const { means } = await assigner.assign(centroids);
  assigner.labels.release();
  weighted.weights.release();
  return means;
}

/** Enough of Weiszfeld's steps to undo the pull of outliers on a mean, which each step cuts by their share of the rows. */
const SETTLING_STEPS = 4;

async function settle(space: Space, start: Float64Array, floor: number): Promise<Measured> {
  let centroids = start;
  for (let step = 0; step < SETTLING_STEPS; step++)
    centroids = await towardsMedians(space, centroids, floor);
  const { labels, ...measured } = await clustersOf(space, centroids);
  labels.release();
  return measured;
}

/** Two halves for each cluster, and how much they would lower its sum of distances. */
async function splitsOf(
  space: Space,
  { centroids, distances }: Measured,
): Promise<{ halves: Float64Array; gains: Float64Array }> {
  // No row adds more to the squares than one at the mean distance, so an outlier does not claim a half.
  const meanDistance = total(distances) / space.rows.rows;
  const weighted = await weightedByNearness(space, centroids, meanDistance, { squared: true });
  const clusters = await clustersOf(weighted, centroids);
  const { means: halves } = await findHalves(weighted, clusters);
  const after = (await measureHalves(space, clusters, halves)).distances;
  clusters.labels.release();
  weighted.weights.release();
  return { halves, gains: distances.map((before, c) => before - after[2 * c] - after[2 * c + 1]) };
}

/**
 * The clusters that may lose their centroid: those no larger than the root of the mean size. The sum of
 * distances can also fall by giving up a small real group to halve a large one, which is no better a clustering.
 */
function handfulsOf(sizes: Float64Array, rows: number): number[] {
  return [...sizes.keys()].filter((c) => sizes[c] <= Math.sqrt(rows / sizes.length));
}

/** A handful are outliers, and not a cluster's fringe, if the other centroids lie an order of magnitude beyond the mean distance. */
const OUTLYING = 10;

/** The centroids after the most promising removal of one and split of another, if there is any promise. */
async function proposeMove(space: Space, current: Measured): Promise<Float64Array | undefined> {
  const { work, rows } = space;
  const { k, centroids, distances, sizes } = current;
  const handfuls = handfulsOf(sizes, rows.rows);
  if (handfuls.length === 0) return undefined;
  const args = { ...(await scanArguments(space, centroids)), costs: sum(k) };
  const { costs } = await work.run("removalCosts", rows, k * rows.rowLength, args);
  const far = (OUTLYING * total(distances)) / rows.rows;
  const cheapest = handfuls
    .filter((c) => costs[c] + distances[c] >= far * sizes[c])
    .sort((a, b) => costs[a] - costs[b]);
  const removedFor = (split: number): number => cheapest[Number(cheapest[0] === split)];
  // Both figures are cautious, since no centroid has adapted to the move yet. So a near miss is tried too.
  const promise = (gain: number, split: number): number =>
    gain - (costs[removedFor(split)] ?? Infinity) / 2;
  if (distances.every((most, c) => promise(most, c) <= 0)) return undefined;

  const { halves, gains } = await splitsOf(space, current);
  const promises = gains.map(promise);
  const split = promises.reduce((best, own, c) => (own > promises[best] ? c : best), 0);
  if (promises[split] <= 0) return undefined;
  const moved = centroids.slice();
  moved.set(centroidAt(halves, 2 * split, rows.columns), split * rows.columns);
  moved.set(centroidAt(halves, 2 * split + 1, rows.columns), removedFor(split) * rows.columns);
  return moved;
}

/** A move must gain this share of the mean cluster's sum of distances. Further settling alone can gain less. */
const WORTH_MOVING = 1e-3;

/**
 * Squares make k-means spend centroids on outliers. This moves such centroids, one at a time, to where
 * they lower the sum of distances more. If no move does, it gives the start itself.
 */
export async function relocate(
  space: Space,
  { k, centroids: start, sizes }: Measured,
  floor: number,
): Promise<Float64Array> {
  if (k < 2 || floor === 0 || handfulsOf(sizes, space.rows.rows).length === 0) return start;
  let current = await settle(space, start, floor);
  let [best, least] = [start, total(current.distances)];
  // One move that fails is followed up, since three groups under one centroid may need two to gain.
  for (let moves = 0, failures = 0; moves < 2 * k && failures < 2; moves++) {
    const moved = await proposeMove(space, current);
    if (!moved) break;
    current = await settle(space, moved, floor);
    const fitness = total(current.distances);
    if (fitness < (1 - WORTH_MOVING / k) * least)
      [best, least, failures] = [current.centroids, fitness, 0];
    else failures++;
  }
  return best;
}
