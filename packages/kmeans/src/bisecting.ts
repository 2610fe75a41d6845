// Bisecting k-means (Steinbach, Karypis and Kumar, 2000): split the worst cluster in two, repeatedly.
import { type Points, Random } from "@shoal/data";
import { checkOptions, requireRows, sequence } from "@shoal/data/internal";
import { type Table, seedOf, unscaled, withWorkspace } from "@shoal/engine/internal";
import type { Metric } from "@shoal/linalg/internal";
import { nearestCentroids } from "./assigner.js";
import { centroidAt, joinCentroids } from "./centroids.js";
import { type Fit, bestOfRestarts } from "./lloyd.js";
import { metricSpace, nameLabels } from "./metric.js";
import { type BisectingKMeansOptions, bisectingSchema } from "./options.js";
import { type KMeansResult, describeFit, withPredict } from "./result.js";
import type { Space } from "./space.js";

interface Leaf {
  readonly centroid: Float64Array;
  readonly size: number;
  readonly inertia: number;
  divisible: boolean;
}

/** Split i divides cluster `owner`. The rows nearer to the second centroid become cluster i + 1. */
interface Split {
  readonly owner: number;
  readonly centroids: Float64Array;
}

function leafOf({ centroids, sizes, squaredDistances, k }: Fit, side: number): Leaf {
  const inertia = squaredDistances[side];
  const centroid = centroidAt(centroids, side, centroids.length / k);
  return { centroid, size: sizes[side], inertia, divisible: inertia > 0 };
}

function worstLeaf(leaves: readonly Leaf[]): number {
  const scores = leaves.map((leaf) => (leaf.divisible ? leaf.inertia : -1));
  const worst = scores.reduce((best, score, i) => (score > scores[best] ? i : best), 0);
  return leaves[worst].divisible ? worst : -1;
}

async function divide(
  { work, rows }: Space,
  owners: Table<Int32Array>,
  owner: number,
  sides: Table<Int32Array>,
  heir: number,
): Promise<void> {
  await work.run("divideOwner", rows.rows, 1, { owners, owner, sides, heir });
  sides.release();
}

async function followSplits(space: Space, splits: readonly Split[]): Promise<Table<Int32Array>> {
  const owners = space.work.table(Int32Array, space.rows.rows);
  await space.work.run("fillLabels", owners.rows, 1, { labels: owners, label: 0 });
  for (const [i, { owner, centroids }] of splits.entries()) {
    const sides = await nearestCentroids({ ...space, owners, owner }, centroids);
    await divide(space, owners, owner, sides, i + 1);
  }
  return nameLabels(space, owners, sequence(splits.length + 1));
}

/**
 * Divides points into k clusters by splitting the one of largest inertia with 2-means, k − 1 times.
 * `predict` follows the splits, as the labels do.
 */
export async function bisectingKMeans(
  points: Points,
  options: BisectingKMeansOptions,
): Promise<KMeansResult> {
  const { k, weights, metric, onProgress, ...settings } = checkOptions(bisectingSchema, options);
  return withWorkspace(settings, points, async (work) => {
    const rows = await work.load(points);
    requireRows(rows.rows, k);
    const space = await metricSpace(work, rows, metric, { weights });
    const random = new Random(seedOf(settings));

    const root = await bestOfRestarts(space, random, { ...settings, k: 1, restarts: 1 });
    const owners = root.labels;
    const leaves = [leafOf(root, 0)];
    const splits: Split[] = [];
    let { iterations, converged } = root;
    for (let owner; leaves.length < k && (owner = worstLeaf(leaves)) >= 0;) {
      const halves = await bestOfRestarts({ ...space, owners, owner }, random, {
        ...settings,
        k: 2,
      });
      await divide(space, owners, owner, halves.labels, leaves.length);
      if (halves.k < 2) {
        leaves[owner].divisible = false;
        continue;
      }
      leaves[owner] = leafOf(halves, 0);
      leaves.push(leafOf(halves, 1));
      splits.push({ owner, centroids: unscaled(halves.centroids, space.scale) });
      iterations += halves.iterations;
      converged &&= halves.converged;
      onProgress?.({ phase: "splitting", completed: splits.length, total: k - 1 });
    }

    const fit = {
      labels: owners,
      centroids: joinCentroids(leaves.map((leaf) => leaf.centroid)),
      sizes: Float64Array.from(leaves, (leaf) => leaf.size),
      inertia: leaves.reduce((sum, leaf) => sum + leaf.inertia, 0),
      iterations,
      converged,
    };
    const result = await describeFit(space, fit, metric);
    return predictingBySplits(result, settings, splits, rows.columns, metric);
  });
}

function predictingBySplits(
  result: Omit<KMeansResult, "predict">,
  options: Pick<BisectingKMeansOptions, "engine">,
  splits: readonly Split[],
  columns: number,
  metric: Metric,
): KMeansResult {
  const centroids = joinCentroids(splits.map((split) => split.centroids));
  return withPredict(result, options, columns, async (work, rows) =>
    followSplits(await metricSpace(work, rows, metric, { centroids }), splits),
  );
}
