import {
  type Checked,
  check,
  integer,
  invalidOption,
  isList,
  oneOf,
  optional,
  positive,
} from "@shoal/data/internal";
import type { RunOptions } from "@shoal/engine";
import { runSchema } from "@shoal/engine/internal";
import { metricName } from "@shoal/linalg/internal";
import type { SearchOptions } from "@shoal/neighbours";
import { searchSchema } from "@shoal/neighbours/internal";
import { TileTree } from "./tiles/tree.js";

export interface ScalingOptions extends RunOptions {
  /** "haversine" takes a latitude and a longitude in degrees. Default "euclidean", or that of `tree`. */
  readonly metric?: "euclidean" | "cosine" | "haversine";
  /** How many neighbours each point is linked to. Default 30. */
  readonly neighbours?: number;
  /** A point's scale σ is its distance to this neighbour. Default 7. */
  readonly scaleNeighbour?: number;
  /** How far from perfect an alignment may be. Its meaning and default depend on `selection`. */
  readonly costTolerance?: number;
}

export interface StscOptions extends ScalingOptions, SearchOptions {
  /** Default 2. */
  readonly minClusters?: number;
  /** Default: as many as are found. With `selection: "paper"`, 20. */
  readonly maxClusters?: number;
  /** "full" is the paper's dense affinity, which takes n² memory. Default "neighbours". */
  readonly graph?: "neighbours" | "full";
  /**
   * "each" (the default) takes the most clusters of which each one is aligned within `costTolerance`.
   * "paper" takes the most whose total cost is within `costTolerance` of the least.
   */
  readonly selection?: "each" | "paper";
}

export interface StscTiledOptions extends ScalingOptions {
  /** The most points in a tile, not counting its border. Where many rows repeat, copies count once. Default 2000. */
  readonly maxTilePoints?: number;
  /** How far a tile looks beyond its edges: one width, or one for each column. Under "haversine" it is one width in kilometres, and under "cosine" one value of 1 − cos. Default: estimated. */
  readonly borderWidth?: number | readonly number[];
  /** Tiles from an earlier result, instead of new ones. */
  readonly tree?: TileTree;
}

const scalingSchema = {
  neighbours: optional(integer(1), 30),
  scaleNeighbour: optional(integer(1), 7),
  costTolerance: optional(positive),
};

export type ScalingSettings = Checked<typeof scalingSchema>;

export const stscSchema = {
  minClusters: optional(integer(1)),
  maxClusters: optional(integer(1)),
  graph: optional(oneOf("neighbours", "full"), "neighbours"),
  selection: optional(oneOf("each", "paper"), "each"),
  ...searchSchema,
  metric: optional(metricName),
  ...scalingSchema,
  ...runSchema,
};

/** Without `maxClusters`, every count up to this one is aligned, and larger ones only if the data call for them. */
const USUAL_MOST = 20;

export function rangeOf({ minClusters, maxClusters }: Checked<typeof stscSchema>): {
  least: number;
  most: number;
} {
  const least = minClusters ?? Math.min(2, maxClusters ?? 2);
  const most = maxClusters ?? Math.max(USUAL_MOST, least);
  if (most < least)
    throw invalidOption("maxClusters", `at least minClusters, which is ${least}`, most);
  return { least, most };
}

const isWidth = (value: unknown): boolean => Number.isFinite(value) && Number(value) >= 0;

export const tiledSchema = {
  maxTilePoints: optional(integer(16), 2000),
  borderWidth: optional(
    check<number | readonly number[]>("a number of at least 0, or one for each column", (value) =>
      isList(value) ? Array.from(value).every(isWidth) : isWidth(value),
    ),
  ),
  tree: optional(check<TileTree>("a TileTree", (value) => value instanceof TileTree)),
  metric: optional(metricName),
  ...scalingSchema,
  ...runSchema,
};
