import type { Points } from "@shoal/data";
import { boolean, check, integer, isObject, optional } from "@shoal/data/internal";
import { type SwarmOptions, swarmSchema } from "../swarm.js";

/** Lower is better. */
export type Fitness = (centroids: number[][]) => number | Promise<number>;

export interface KmpsoOptions extends SwarmOptions {
  /** An earlier result, or centroids, to continue from. Default: k-means. */
  readonly init?: Points | { readonly centroids: number[][] };
  /** What to minimise. Default: the sum of distances to the nearest centroid. */
  readonly fitness?: Fitness;
  /** Whether to end by moving each centroid to its cluster's geometric median. Default: without `fitness`. */
  readonly polish?: boolean;
  /** k-means seedings to try for the start. Default: 50 on small data, down to 1 on large. */
  readonly restarts?: number;
}

export const kmpsoSchema = {
  ...swarmSchema,
  maxIterations: optional(integer(0), 200),
  init: optional(
    check<NonNullable<KmpsoOptions["init"]>>("an earlier result or centroids", isObject),
  ),
  fitness: optional(check<Fitness>("a function", (value) => typeof value === "function")),
  polish: optional(boolean),
  restarts: optional(integer(1)),
};
