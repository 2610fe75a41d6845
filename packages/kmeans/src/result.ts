import type { Clustering, Points } from "@shoal/data";
import { checkOptions, requireColumns, sequence, toRowsInSlices } from "@shoal/data/internal";
import type { RunOptions } from "@shoal/engine";
import {
  type Rows,
  type Table,
  type Workspace,
  inheritOptions,
  runSchema,
  unscaled,
  withWorkspace,
} from "@shoal/engine/internal";
import type { Metric } from "@shoal/linalg/internal";
import type { Fit } from "./lloyd.js";
import { inTermsOfPoints, nameLabels } from "./metric.js";
import type { WeightedSpace } from "./space.js";

export interface Predictor {
  /** The cluster of each new point. */
  predict(points: Points, options?: RunOptions): Promise<Int32Array>;
}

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

/**
 * Gives a result its `predict`, which runs on the engine of the call that made it. The method is not
 * enumerable, so that results can be compared, cloned and turned into JSON.
 */
export function withPredict<Result extends object>(
  result: Result,
  { engine }: RunOptions,
  columns: number,
  label: (work: Workspace, rows: Rows) => Promise<Table<Int32Array>>,
): Result & Predictor {
  const predict: Predictor["predict"] = async (points, options) =>
    withWorkspace(
      inheritOptions(checkOptions(runSchema, options), { engine }),
      points,
      async (work) => {
        const rows = await work.load(points);
        requireColumns(rows.columns, columns);
        return work.deliver(await label(work, rows));
      },
    );
  return Object.defineProperty(result, "predict", { value: predict }) as Result & Predictor;
}
