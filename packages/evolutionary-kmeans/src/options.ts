import { type Checked, integer, number, optional } from "@shoal/data/internal";
import type { RunOptions } from "@shoal/engine";
import { runSchema } from "@shoal/engine/internal";
import type { IterationOptions } from "@shoal/kmeans";
import { iterationSchema } from "@shoal/kmeans/internal";
import { metricName } from "@shoal/linalg/internal";

export type Metric = "euclidean" | "cosine" | "haversine";

export interface EvolutionaryKMeansOptions extends IterationOptions {
  readonly k: number;
  /** The weight of history (CP): 0 fits each step alone, 1 never moves a centroid. Default 0.5. */
  readonly changeParameter?: number;
  /**
   * Under "cosine", points and centroids are scaled to unit length. Under "haversine" they are
   * latitudes and longitudes in degrees, and distances are in kilometres. Default "euclidean".
   */
  readonly metric?: Metric;
}

export interface StepOptions extends RunOptions {
  /** The number of clusters for this step alone. */
  readonly k?: number;
}

/** The options that are saved with a model. */
export const settingsSchema = {
  k: integer(1),
  changeParameter: optional(number(0, 1), 0.5),
  metric: optional(metricName, "euclidean"),
  ...iterationSchema,
  seed: runSchema.seed,
};

export type Settings = Checked<typeof settingsSchema>;

export const modelSchema = { ...settingsSchema, ...runSchema };
export const stepSchema = { k: optional(integer(1)), ...runSchema };
