// Lloyd's algorithm cannot carry a centroid from a group that has two to a pair of groups that share one.
// A move does that: it merges two clusters and splits a third, if the split gains more than the merger costs.
import { inSlices } from "@shoal/data/internal";
import { squaredDistance } from "@shoal/linalg/internal";
import type { Measured } from "./assigner.js";
import { centroidAt, centroidsFor, joinInSlices, splitCentroids } from "./centroids.js";
import { type LabelledClusters, findHalves, measureHalves } from "./halves.js";
import type { Space } from "./space.js";

interface Merger {
  readonly kept: number;
  readonly freed: number;
  /** The rise in inertia. */
  readonly cost: number;
}

interface Move extends Merger {
  readonly split: number;
}

/** Each cluster's cheapest merger, by ascending cost. */
async function cheapestMergers(
  { work, rows }: Space,
  { k, means, sizes }: LabelledClusters,
): Promise<Merger[]> {
  const own = await work.load({ data: means, rows: k, columns: rows.columns });
  const out = work.table(Float64Array, k, 2);
  await work.run("cheapestMerges", own, means.length, { means, sizes, k, out });
  const found = await work.read(out);
  own.release();
  out.release();
  return Array.from(sizes, (_, c) => ({
    freed: c,
    cost: found[2 * c],
    kept: found[2 * c + 1],
  })).sort((a, b) => a.cost - b.cost);
}

/** The fall in inertia from splitting each cluster. If the halves are of a sample, it is an estimate. */
async function splitGains(
  { work, rows }: Space,
  { k, sizes }: LabelledClusters,
  halves: Measured,
): Promise<Float64Array> {
  const gains = new Float64Array(k);
  await inSlices(k, rows.columns, work.signal, (start, end) => {
    for (let c = start; c < end; c++) {
      const [first, second] = [0, 1].map((i) => centroidAt(halves.means, 2 * c + i, rows.columns));
      const share = halves.sizes[2 * c] / (halves.sizes[2 * c] + halves.sizes[2 * c + 1]) || 0;
      gains[c] = sizes[c] * share * (1 - share) * squaredDistance(first, second);
    }
  });
  return gains;
}

/** Pairs the best splits with the cheapest mergers, with no cluster in two moves. */
function chooseMoves(gains: Float64Array, mergers: readonly Merger[], leastGain: number): Move[] {
  const moves: Move[] = [];
  const taken = new Set<number>();
  for (const split of [...gains.keys()].sort((a, b) => gains[b] - gains[a])) {
    if (gains[split] - mergers[0].cost <= leastGain) break;
    if (taken.has(split)) continue;
    const isFree = (c: number): boolean => c !== split && !taken.has(c);
    const merger = mergers.find(({ kept, freed }) => isFree(kept) && isFree(freed));
    if (!merger || gains[split] - merger.cost <= leastGain) continue;
    moves.push({ ...merger, split });
    taken.add(split).add(merger.kept).add(merger.freed);
  }
  return moves;
}

/**
 * Moves are followed by a run of Lloyd's algorithm over all rows. One that gains less than this share
 * of the mean cluster's inertia only shifts borders within a group, and is not worth that.
 */
const WORTH_MOVING = 0.01;

/** The centroids after all the moves that lower the inertia, or nothing if there are none. */
export async function mergeAndSplit(
  space: Space,
  clusters: LabelledClusters,
): Promise<Float64Array | undefined> {
  const { columns, rowLength, rows } = space.rows;
  const { k, sizes, inertia } = clusters;
  // The centroids of sparse rows are dense. Comparing all pairs must not cost more than the seeding did.
  if (k < 3 || inertia === 0 || k * columns > 8 * rows * rowLength) return undefined;
  const mergers = await cheapestMergers(space, clusters);
  const movesFor = (gains: Float64Array): Move[] =>
    chooseMoves(gains, mergers, (WORTH_MOVING * inertia) / k);

  // Three tests, each dearer than the last: a split gains at most the cluster's inertia; a sample; all rows.
  if (movesFor(clusters.squaredDistances).length === 0) return undefined;
  const sampled = await findHalves(space, clusters);
  if (movesFor(await splitGains(space, clusters, sampled)).length === 0) return undefined;
  const halves = await measureHalves(space, clusters, sampled.means);
  const moves = movesFor(await splitGains(space, clusters, halves));
  if (moves.length === 0) return undefined;

  const means = splitCentroids(clusters.means, columns);
  for (const { kept, freed, split } of moves) {
    const share = sizes[freed] / (sizes[kept] + sizes[freed]);
    means[kept] = means[kept].map((value, j) => value + share * (means[freed][j] - value));
    means[split] = centroidAt(halves.means, 2 * split, columns);
    means[freed] = centroidAt(halves.means, 2 * split + 1, columns);
  }
  return centroidsFor(space, await joinInSlices(space, means), clusters.centroids);
}
