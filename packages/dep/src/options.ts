import {
  type Checked,
  boolean,
  check,
  checkOptions,
  integer,
  isList,
  isObject,
  number,
  optional,
} from "@shoal/data/internal";
import type { RunOptions } from "@shoal/engine";
import { runSchema } from "@shoal/engine/internal";
import type { AffinityOptions } from "@shoal/neighbours";
import { affinitySchema } from "@shoal/neighbours/internal";

export interface DiffusionOptions {
  /** Default 1. */
  readonly rounds?: number;
  /** A path i → j → k counts if its first edge weighs more than this (Δe). Default 0. */
  readonly edgeThreshold?: number;
  /** And if its second edge's weight times the degree of j is more than this (Δv). Default 0. */
  readonly nodeThreshold?: number;
  /** The most edges afterwards. Default: 8 times as many as before. */
  readonly maxEdges?: number;
}

export interface DepOptions extends AffinityOptions, RunOptions {
  /** The length of the random walk (t). More steps give fewer, larger clusters. Default 1. */
  readonly steps?: number;
  /** How far above independence a pair must be to count as dependent (ε). Default: fitted to a graph, 0.1 for one step on documents, else 0. */
  readonly margin?: number;
  /** A split must gain this share of all positive dependence (δ). Default 0. */
  readonly minGain?: number;
  /** Exactly this many clusters, if there are as many nodes. Default: as many as gain. */
  readonly k?: number;
  readonly maxClusters?: number;
  /** Where walks start: "uniform", "degree", or a weight above 0 for each node. Default: as the nodes count. */
  readonly prior?: "uniform" | "degree" | ArrayLike<number>;
  /** A node counts in proportion to this power of its degree. The paper has 0. Default: 1 if the margin is fitted or links are few, down to 0.5 where they are many. */
  readonly degreeWeight?: number;
  /** Whether to alternate splits with moves of nodes and of pieces of clusters. Default true. */
  readonly refine?: boolean;
  /** Runs, of which the best is kept. Default: up to 5 on small graphs, until two agree. */
  readonly restarts?: number;
  /** Adds edges between nodes that have a strong path of two edges. */
  readonly diffusion?: DiffusionOptions;
}

const diffusionSchema = {
  rounds: optional(integer(0), 1),
  edgeThreshold: optional(number(0), 0),
  nodeThreshold: optional(number(0), 0),
  maxEdges: optional(integer(1, 2 ** 28)),
};

export type DiffusionSettings = Checked<typeof diffusionSchema>;

function allPositive(weights: ArrayLike<unknown>): boolean {
  for (let i = 0; i < weights.length; i++)
    if (!Number.isFinite(weights[i]) || Number(weights[i]) <= 0) return false;
  return true;
}

export const depSchema = {
  steps: optional(integer(1, 1000), 1),
  margin: optional(number(0)),
  minGain: optional(number(0, 1), 0),
  k: optional(integer(1)),
  maxClusters: optional(integer(1)),
  prior: optional(
    check<NonNullable<DepOptions["prior"]>>(
      '"uniform", "degree" or an array of numbers above 0',
      (value) => (isList(value) ? allPositive(value) : value === "uniform" || value === "degree"),
    ),
  ),
  degreeWeight: optional(number(0, 1)),
  refine: optional(boolean, true),
  restarts: optional(integer(1)),
  diffusion: optional((value, name) =>
    checkOptions(diffusionSchema, check("an object", isObject)(value, name)),
  ),
  ...affinitySchema,
  ...runSchema,
};

export type Settings = Checked<typeof depSchema>;
