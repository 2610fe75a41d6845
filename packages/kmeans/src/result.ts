import type { Clustering } from "@shoal/data";
import { sequence, toRowsInSlices } from "@shoal/data/internal";
import { type Predictor, unscaled } from "@shoal/engine/internal";
import type { Metric } from "@shoal/linalg/internal";
import type { Fit } from "./lloyd.js";
import { inTermsOfPoints, nameLabels } from "./metric.js";
import type { WeightedSpace } from "./space.js";

export { type Predictor, withPredict } from "@shoal/engine/internal";

export interface KMeansResult extends Clustering, Predictor {
  readonly centroids: number[][];
  /** Each cluster's number of rows, or their total weight. */
  readonly sizes: number[];
  /**
   * The weighted sum of squared straight-line distances from the rows to their centroids. Under
   * "cosine" each is 2(1 − cos), and under "haversine" it is in square kilometres.
   */
  readonly inertia: number;
  readonly iterations: number;
  /** False if `maxIterations` stopped the run. */
  readonly converged: boolean;
}

/** A fit in the caller's units. */
export async function describeFit(
  space: WeightedSpace,
  fit: Pick<Fit, "labels" | "centroids" | "sizes" | "inertia" | "iterations" | "converged">,
  metric: Metric = "euclidean",
): Promise<Omit<KMeansResult, "predict">> {
  const { work, rows, scale, weightScale } = space;
  const k = fit.sizes.length;
  const vectors = await toRowsInSlices(unscaled(fit.centroids, scale), rows.columns, work.signal);
  return {
    k,
    labels: await work.deliver(await nameLabels(space, fit.labels, sequence(k))),
    centroids: inTermsOfPoints(vectors, metric),
    sizes: Array.from(unscaled(fit.sizes, weightScale)),
    inertia: fit.inertia / weightScale / scale / scale,
    iterations: fit.iterations,
    converged: fit.converged,
  };
}
