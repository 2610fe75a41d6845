// One step of evolutionary k-means (Chakrabarti, Kumar and Tomkins, 2006; Fu, 2017, §4.2):
// Lloyd's algorithm from the previous centroids, with each update drawn back towards them.
import type { Random } from "@shoal/data";
import { inSlices } from "@shoal/data/internal";
import type { RunOptions } from "@shoal/engine";
import { scaled } from "@shoal/engine/internal";
import {
  type Fit,
  type Partition,
  type Space,
  bestOfRestarts,
  joinCentroids,
  lloyd,
  splitCentroids,
  toUnitLength,
} from "@shoal/kmeans/internal";
import { squaredDistance } from "@shoal/linalg/internal";
import { optimalAssignment } from "@shoal/metrics/internal";
import type { Settings } from "./options.js";
import { startingCentroids } from "./start.js";
import type { Clusters } from "./state.js";

/** A cluster of the step before, in the space's units. */
export interface Ancestor {
  readonly label: number;
  readonly centroid: Float64Array;
  readonly size: number;
}

export interface Evolved {
  readonly fit: Fit;
  /** For each centroid of the fit, the previous cluster that it continues. */
  readonly ancestors: (Ancestor | undefined)[];
  /** The sum of distances between matched centroids. */
  readonly temporalCost: number;
}

/** Pairs centroids with ancestors one to one, at the least sum of squared distances (f in the paper). */
async function match(
  { work, rows }: Space,
  centroids: Float64Array[],
  candidates: Ancestor[],
): Promise<(Ancestor | undefined)[]> {
  const width = candidates.length;
  const costs = new Float64Array(centroids.length * width);
  await inSlices(centroids.length, width * rows.columns, work.signal, (start, end) => {
    for (let c = start; c < end; c++) {
      candidates.forEach(
        ({ centroid }, p) => (costs[c * width + p] = squaredDistance(centroids[c], centroid)),
      );
    }
  });
  return Array.from(optimalAssignment(costs, centroids.length, width), (p) => candidates[p]);
}

/** Equation 4.1, divided by the sum of its two weights. */
function blend(
  mean: Float64Array,
  size: number,
  ancestor: Ancestor,
  changeParameter: number,
): Float64Array {
  const gamma = size / (size + ancestor.size);
  const present = gamma * (1 - changeParameter);
  const past = (1 - gamma) * changeParameter;
  return ancestor.centroid.map(
    (value, j) => value + ((mean[j] - value) * present) / (present + past),
  );
}

export async function evolve(
  space: Space,
  previous: Clusters | undefined,
  random: Random,
  settings: Settings & Pick<RunOptions, "onProgress">,
): Promise<Evolved> {
  const split = (centroids: Float64Array): Float64Array[] =>
    splitCentroids(centroids, space.rows.columns);
  const before = previous && scaled(previous.centroids, space.scale);
  let candidates: Ancestor[] =
    previous && before
      ? split(before).map((centroid, p) => ({
          centroid,
          label: previous.labels[p],
          size: previous.sizes[p],
        }))
      : [];
  const start = before && (await startingCentroids(space, before, settings.k, random));
  let latest = start ? split(start) : [];
  let matched = await match(space, latest, candidates);

  const move = async ({ centroids, means, sizes }: Partition): Promise<Float64Array> => {
    const current = split(centroids);
    matched = await match(space, current, candidates);
    latest = split(means).map((mean, c) => {
      const ancestor = matched[c];
      const blended = ancestor ? blend(mean, sizes[c], ancestor, settings.changeParameter) : mean;
      return space.spherical ? toUnitLength(blended, current[c]) : blended;
    });
    return joinCentroids(latest);
  };

  // A cluster that loses all its points has ended, and must not draw its replacement back to it.
  const onEmptied = (centroid: Float64Array): void => {
    const ended = matched[latest.findIndex((other) => squaredDistance(centroid, other) === 0)];
    candidates = candidates.filter((ancestor) => ancestor !== ended);
  };

  const fit = start
    ? await lloyd(space, start, random, { ...settings, move, onEmptied })
    : await bestOfRestarts(space, random, { ...settings, move });

  const centroids = split(fit.centroids);
  const ancestors = await match(space, centroids, candidates);
  const temporalCost = ancestors.reduce(
    (cost, ancestor, c) =>
      cost + (ancestor ? Math.sqrt(squaredDistance(centroids[c], ancestor.centroid)) : 0),
    0,
  );
  return { fit, ancestors, temporalCost };
}
