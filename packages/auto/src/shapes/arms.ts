// Arms that meet or cross have no valley between them, yet they are not one cloud.
import type { Random } from "@shoal/data";
import { type Labelling, sequence } from "@shoal/data/internal";
import { rowsOf, squaredDistance } from "@shoal/linalg/internal";
import { totalsOf } from "../divisions/members.js";
import { type Cloud, coordinatesOf, radiiOf } from "../points/cloud.js";
import { nearestOf } from "../points/nearest.js";
import { touchingPairs } from "./blobs.js";
import { fitMixture } from "./mixture.js";

/** Enough pairs to know a share to about 0.03. */
const PAIRS = 200;

/** In a convex cloud, however skewed, hardly a midpoint is empty. Between straight arms about half are. */
const HOLLOW = 0.2;

/** More components than this tile a pattern, and are not its arms. */
const MOST_ARMS = 8;

/** Whether many midpoints of two points have no point as near as the sparser end has its tenth neighbour. */
export async function isHollow(cloud: Cloud, random: Random): Promise<boolean> {
  const {
    work,
    size,
    rows: { columns },
  } = cloud;
  const data = await coordinatesOf(cloud, sequence(size));
  const radii = await radiiOf(cloud, 10);
  const pairs = Array.from({ length: PAIRS }, () => [random.below(size), random.below(size)]);
  const midpoints = pairs.map(([a, b]) =>
    Array.from({ length: columns }, (_, j) => (data[a * columns + j] + data[b * columns + j]) / 2),
  );
  const { distances } = await nearestOf(work, { data, rows: size, columns }, midpoints);
  const empty = pairs.filter(([a, b], i) => distances[i] > Math.max(radii[a], radii[b]));
  return empty.length > HOLLOW * PAIRS;
}

/** The components of a mixture, if the cloud is hollow and they branch. Those of a curve or a ring form a chain. */
export async function partArms(
  cloud: Cloud,
  random: Random,
  seed: number | undefined,
): Promise<Labelling | undefined> {
  if (!(await isHollow(cloud, random))) return undefined;
  const all = sequence(cloud.size);
  const data = await coordinatesOf(cloud, all);
  const points = { data, rows: cloud.size, columns: cloud.rows.columns };
  const mixture = await fitMixture(cloud.work, points, { maxClusters: MOST_ARMS, seed });
  const degrees = new Int32Array(mixture.k);
  for (const piece of touchingPairs(cloud, all, mixture).flat()) degrees[piece]++;
  // Two components cross if the mean of one lies in the middle of the other.
  const [rows, means] = [
    rowsOf(data, points.columns),
    mixture.centroids.map((mean) => Float64Array.from(mean)),
  ];
  const variances = totalsOf(
    mixture,
    rows.map((row, node) => squaredDistance(row, means[mixture.labels[node]])),
  ).map((scatter, piece) => scatter / mixture.sizes[piece]);
  const crosses = means.some((mean, a) =>
    means.some((other, b) => a !== b && squaredDistance(mean, other) < variances[a] / 4),
  );
  return crosses || degrees.some((degree) => degree >= 3) ? mixture : undefined;
}
