import { type Checked, check, integer, isObject, oneOf, optional } from "@shoal/data/internal";
import type { SearchOptions } from "@shoal/neighbours";
import { searchSchema } from "@shoal/neighbours/internal";
import { type SwarmOptions, swarmSchema } from "../swarm.js";

export type Metric = "euclidean" | "jaccard";

export interface PsovwOptions extends SwarmOptions, SearchOptions {
  /** Default: "jaccard" for sparse rows, such as documents, and else "euclidean". */
  readonly metric?: Metric;
  /** The power of the weights. More makes them matter more. Default 4. */
  readonly beta?: number;
  /** The columns' names, for `topTerms`. */
  readonly terms?: readonly string[];
  /** An earlier result to continue from. */
  readonly init?: {
    readonly centroids: number[][];
    readonly weights: number[][];
    readonly metric?: Metric;
  };
}

export const psovwSchema = {
  ...swarmSchema,
  ...searchSchema,
  maxIterations: optional(integer(0), 100),
  metric: optional(oneOf("euclidean", "jaccard")),
  beta: optional(integer(2, 12), 4),
  terms: optional(check<readonly string[]>("an array of names", Array.isArray)),
  init: optional(
    check<NonNullable<PsovwOptions["init"]>>(
      "an earlier result",
      (value) => isObject(value) && "centroids" in value && "weights" in value,
    ),
  ),
};

export type Settings = Checked<typeof psovwSchema>;
