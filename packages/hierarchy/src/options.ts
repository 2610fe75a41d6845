import { invalidOption, integer, number, oneOf, optional } from "@shoal/data/internal";
import type { RunOptions } from "@shoal/engine";
import { runSchema } from "@shoal/engine/internal";
import { type Metric, metricName } from "@shoal/linalg/internal";
import type { SearchOptions } from "@shoal/neighbours";
import { searchSchema } from "@shoal/neighbours/internal";

export type Linkage = "ward" | "single" | "average" | "complete" | "genie";

/** Where to cut a tree. With neither `k` nor `height`, it is cut where the heights rise most steeply. */
export interface CutOptions extends RunOptions {
  readonly k?: number;
  /** Clusters that merge at up to this height stay together. */
  readonly height?: number;
}

export interface AgglomerativeOptions extends CutOptions, SearchOptions {
  /** Default "ward". */
  readonly linkage?: Linkage;
  /** Default "euclidean". */
  readonly metric?: Metric;
  /** For "genie": the most that the cluster sizes' Gini index may be before a smallest one must merge. Default 0.3. */
  readonly giniThreshold?: number;
}

export const cutSchema = { k: optional(integer(1)), height: optional(number(0)), ...runSchema };

export const agglomerativeSchema = {
  linkage: optional(oneOf("ward", "single", "average", "complete", "genie"), "ward"),
  metric: optional(metricName, "euclidean"),
  giniThreshold: optional(number(0, 1)),
  ...searchSchema,
  ...cutSchema,
};

export function requireOneCut({ k, height }: CutOptions): void {
  if (k !== undefined && height !== undefined) {
    throw invalidOption("height", "left out when k is given", height);
  }
}
