import { type Points, Random } from "@shoal/data";
import {
  checkOptions,
  flatten,
  integer,
  invalidOption,
  requireRows,
  sequence,
} from "@shoal/data/internal";
import { scaled, seedOf, unscaled, withWorkspace } from "@shoal/engine/internal";
import type { Metric } from "@shoal/linalg/internal";
import { nearestCentroids } from "./assigner.js";
import { bestOfRestarts, lloyd } from "./lloyd.js";
import { metricSpace, nameLabels, vectorsOfInit } from "./metric.js";
import { type KMeansOptions, kmeansSchema } from "./options.js";
import { type KMeansResult, type Predictor, describeFit, withPredict } from "./result.js";

/** Adds a `predict` that gives the nearest of the centroids. */
export function predictingNearest<Result extends object>(
  result: Result,
  options: Pick<KMeansOptions, "engine">,
  centroids: Float64Array,
  columns: number,
  metric: Metric = "euclidean",
): Result & Predictor {
  return withPredict(result, options, columns, async (work, rows) => {
    const space = await metricSpace(work, rows, metric, { centroids });
    const k = centroids.length / space.rows.columns;
    return nameLabels(space, await nearestCentroids(space, centroids), sequence(k));
  });
}

/**
 * Divides points into k clusters with a small sum of squared distances to their centroids.
 *
 * @example
 * const { labels, centroids } = await kmeans([[0, 0], [0, 1], [9, 9]], { k: 2 });
 */
export async function kmeans(points: Points, options: KMeansOptions): Promise<KMeansResult> {
  const { init, weights, metric, ...settings } = checkOptions(kmeansSchema, options);
  const start = typeof init === "string" ? undefined : flatten(init, "init");
  const k = integer(1)(settings.k ?? start?.rows, "k");
  if (start && start.rows !== k) throw invalidOption("k", `${start.rows}, the rows of init`, k);

  return withWorkspace(settings, points, async (work) => {
    const rows = await work.load(points);
    requireRows(rows.rows, k);
    if (start && start.columns !== rows.columns) {
      throw invalidOption("init", `${rows.columns} columns wide like the points`, start.columns);
    }
    const given = start && (await vectorsOfInit(work, start, metric));
    const space = await metricSpace(work, rows, metric, { weights, centroids: given });
    const random = new Random(seedOf(settings));
    const fit = given
      ? await lloyd(space, scaled(given, space.scale), random, settings)
      : await bestOfRestarts(space, random, {
          ...settings,
          k,
          init: init as "k-means++" | "random",
        });
    const centroids = unscaled(fit.centroids, space.scale);
    const result = await describeFit(space, fit, metric);
    return predictingNearest(result, settings, centroids, rows.columns, metric);
  });
}
