import { type Checked, integer, optional } from "@shoal/data/internal";
import type { RunOptions } from "@shoal/engine";
import { runSchema } from "@shoal/engine/internal";
import type { Metric } from "@shoal/linalg";
import { metricName } from "@shoal/linalg/internal";
import type { SearchOptions } from "@shoal/neighbours";
import { searchSchema } from "@shoal/neighbours/internal";

export interface ClusterOptions extends RunOptions, SearchOptions {
  /** The number of clusters, if you know it. */
  readonly k?: number;
  /** Smaller clusters join their closest neighbour. */
  readonly minClusterSize?: number;
  /** For points. Default: "cosine" for rows that are sparse and wide or mostly zeros, such as TF-IDF, and otherwise "euclidean". */
  readonly metric?: Metric;
}

export const clusterSchema = {
  k: optional(integer(1)),
  minClusterSize: optional(integer(1), 1),
  metric: optional(metricName),
  ...searchSchema,
  ...runSchema,
};

export type Settings = Checked<typeof clusterSchema>;

export type TrackerOptions = RunOptions & Pick<ClusterOptions, "metric" | "minClusterSize">;

const { metric, minClusterSize } = clusterSchema;

export const trackerSchema = { metric, minClusterSize, ...runSchema };

export type TrackerSettings = Checked<typeof trackerSchema>;
