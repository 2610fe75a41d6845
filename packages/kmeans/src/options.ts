import type { Points } from "@shoal/data";
import { check, integer, isList, isObject, number, optional } from "@shoal/data/internal";
import type { RunOptions } from "@shoal/engine";
import { runSchema } from "@shoal/engine/internal";
import { metricName } from "@shoal/linalg/internal";

export interface IterationOptions extends RunOptions {
  /** How many seedings to try; the best is kept. Default: up to 10 on small data, 1 on large. */
  readonly restarts?: number;
  /** Default 300. */
  readonly maxIterations?: number;
  /**
   * Stop once the centroids' squared moves add up to no more than this fraction of the variance
   * within clusters, per column. With 0, stop only when no label changes. Default 1e-4.
   */
  readonly tolerance?: number;
}

export interface BisectingKMeansOptions extends IterationOptions {
  readonly k: number;
  /**
   * Under "cosine" only a row's direction counts. Under "haversine" a row is a latitude and a
   * longitude in degrees. Default "euclidean".
   */
  readonly metric?: "euclidean" | "cosine" | "haversine";
  /** A weight of at least 0 for each row. */
  readonly weights?: ArrayLike<number>;
}

export interface KMeansOptions extends Omit<BisectingKMeansOptions, "k"> {
  /** Required, unless `init` gives the centroids. */
  readonly k?: number;
  /** Greedy k-means++ (the default), random rows, or the starting centroids themselves. */
  readonly init?: "k-means++" | "random" | Points;
}

export const iterationSchema = {
  restarts: optional(integer(1)),
  maxIterations: optional(integer(1), 300),
  tolerance: optional(number(0), 1e-4),
};

export const bisectingSchema = {
  k: integer(1),
  metric: optional(metricName, "euclidean"),
  weights: optional(check<ArrayLike<number>>("an array of numbers", isList)),
  ...iterationSchema,
  ...runSchema,
};

export const kmeansSchema = {
  ...bisectingSchema,
  k: optional(integer(1)),
  init: optional(
    check<NonNullable<KMeansOptions["init"]>>(
      '"k-means++", "random" or the starting centroids',
      (value) => value === "k-means++" || value === "random" || isObject(value),
    ),
    "k-means++",
  ),
};
