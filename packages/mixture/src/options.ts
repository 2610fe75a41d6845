import type { Points } from "@shoal/data";
import {
  type Checked,
  check,
  integer,
  isObject,
  number,
  oneOf,
  optional,
} from "@shoal/data/internal";
import type { RunOptions } from "@shoal/engine";
import { runSchema } from "@shoal/engine/internal";

export type Covariance = "full" | "diagonal" | "spherical";

export interface MixtureParameters {
  /** Each component's share of the rows. */
  readonly weights: number[];
  /** Each component's mean. */
  readonly centroids: number[][];
  /** For each component a matrix ("full"), a variance for each column ("diagonal") or one ("spherical"). */
  readonly covariances: number[][][] | number[][] | number[];
}

export interface GaussianMixtureOptions extends RunOptions {
  /** The number of components. Default: that of `init`, or else the one with the least BIC. */
  readonly k?: number;
  /** Default "full". */
  readonly covariance?: Covariance;
  /**
   * The start: k-means (the default), the means, a label for each row with −1 for rows to leave out of
   * the start, or all the parameters, such as an earlier result.
   */
  readonly init?: "kmeans" | Points | { readonly labels: ArrayLike<number> } | MixtureParameters;
  /** Without `k`, the range that is searched. Default 1 to 100. */
  readonly minClusters?: number;
  readonly maxClusters?: number;
  /** How many starts from k-means to try for each k; the likeliest fit is kept. Default 1. */
  readonly restarts?: number;
  /** Default 100. */
  readonly maxIterations?: number;
  /** Stop once the mean log likelihood of a row changes by less than this. Default 1e-3. */
  readonly tolerance?: number;
  /** The fraction of each column's squared spread that is added to its variances. Default 1e-6. */
  readonly regularization?: number;
}

export const mixtureSchema = {
  k: optional(integer(1)),
  covariance: optional(oneOf("full", "diagonal", "spherical"), "full"),
  init: optional(
    check<NonNullable<GaussianMixtureOptions["init"]>>(
      '"kmeans", the starting means, { labels } or { weights, centroids, covariances }',
      (value) => value === "kmeans" || isObject(value),
    ),
    "kmeans",
  ),
  minClusters: optional(integer(1)),
  maxClusters: optional(integer(1)),
  restarts: optional(integer(1), 1),
  // These three defaults are scikit-learn's.
  maxIterations: optional(integer(1), 100),
  tolerance: optional(number(0), 1e-3),
  regularization: optional(number(0, 1), 1e-6),
  ...runSchema,
};

export type MixtureSettings = Checked<typeof mixtureSchema>;
