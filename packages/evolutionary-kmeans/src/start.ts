// Where a step's centroids start when k differs from the step before.
import type { Random } from "@shoal/data";
import { pace } from "@shoal/data/internal";
import {
  Assigner,
  type Space,
  chooseSeeds,
  joinCentroids,
  splitCentroids,
} from "@shoal/kmeans/internal";
import { squaredDistance } from "@shoal/linalg/internal";

interface Group {
  readonly mean: Float64Array;
  readonly size: number;
}

/** How much the inertia rises if two groups merge (Ward's criterion). */
function mergeCost(a: Group, b: Group): number {
  return ((a.size * b.size) / (a.size + b.size)) * squaredDistance(a.mean, b.mean);
}

/** Drops the centroids that have no points now, then merges the cheapest pairs until k are left. */
async function mergeDown(space: Space, centroids: Float64Array, k: number): Promise<Float64Array> {
  const assigner = new Assigner(space);
  const { means, sizes } = await assigner.assign(centroids);
  assigner.finish();
  assigner.labels.release();
  let groups = splitCentroids(means, space.rows.columns)
    .map((mean, c): Group => ({ mean, size: sizes[c] }))
    .filter((group) => group.size > 0);

  // A merge never makes a group cheaper to join, so a partner stays best for as long as it exists.
  const partners = new Map<Group, { other: Group; cost: number }>();
  while (groups.length > k) {
    const existing = new Set(groups);
    let best = { group: groups[0], other: groups[1], cost: Infinity };
    for (const group of groups) {
      let partner = partners.get(group);
      if (!partner || !existing.has(partner.other)) {
        await pace(space.work.signal);
        partner = groups
          .filter((other) => other !== group)
          .map((other) => ({ other, cost: mergeCost(group, other) }))
          .reduce((least, next) => (next.cost < least.cost ? next : least));
        partners.set(group, partner);
      }
      if (partner.cost < best.cost) best = { group, ...partner };
    }
    const { group, other } = best;
    const size = group.size + other.size;
    const mean = group.mean.map(
      (value, j) => value + ((other.mean[j] - value) * other.size) / size,
    );
    groups = [...groups.filter((kept) => kept !== group && kept !== other), { mean, size }];
  }
  return joinCentroids(groups.map((group) => group.mean));
}

/** The previous centroids, merged or joined by new seeds so that there are k. */
export async function startingCentroids(
  space: Space,
  previous: Float64Array,
  k: number,
  random: Random,
): Promise<Float64Array> {
  const { columns } = space.rows;
  const kept = previous.length > k * columns ? await mergeDown(space, previous, k) : previous;
  const missing = k - kept.length / columns;
  return missing === 0
    ? kept
    : joinCentroids([kept, ...(await chooseSeeds(space, kept, missing, random))]);
}
