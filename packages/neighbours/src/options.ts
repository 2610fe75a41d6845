import {
  type Checked,
  integer,
  invalidOption,
  oneOf,
  optional,
  positive,
} from "@shoal/data/internal";
import type { Metric } from "@shoal/linalg";
import { metricName } from "@shoal/linalg/internal";
import type { Search } from "./lists.js";

export type Affinity = "gaussian" | "cosine" | "dot";

export type GraphKind = "neighbours" | "mutual" | "radius" | "full";

export interface SearchOptions {
  /** How neighbours are sought. The default, "auto", is approximate from 20,000 points of over 24 columns. */
  readonly search?: Search | "auto";
}

export interface SearchReport {
  /** The neighbour search that was used, if any was. */
  readonly search?: Search;
}

/** How points become similarities. */
export interface AffinityOptions extends SearchOptions {
  readonly affinity?: Affinity;
  /** How distances are measured, and so the unit of `radius` and `bandwidth`. Default "euclidean". */
  readonly metric?: Metric;
  /** Which pairs are linked. Default: "radius" given a radius, "full" for "dot", else "neighbours". */
  readonly graph?: GraphKind;
  /** For "neighbours" and "mutual". Default 10. */
  readonly neighbours?: number;
  readonly radius?: number;
  /** σ in exp(−d²/2σ²). Default: exp(−d²/σᵢσⱼ), with σᵢ the distance to the 7th neighbour. */
  readonly bandwidth?: number;
}

export const searchSchema = { search: optional(oneOf("auto", "exact", "approximate"), "auto") };

export const affinitySchema = {
  affinity: optional(oneOf("gaussian", "cosine", "dot")),
  metric: optional(metricName),
  graph: optional(oneOf("neighbours", "mutual", "radius", "full")),
  neighbours: optional(integer(1), 10),
  ...searchSchema,
  radius: optional(positive),
  bandwidth: optional(positive),
};

export interface SearchSettings extends SearchOptions {
  /** The share of the true neighbours that an approximate search must find. */
  readonly recall?: number;
  readonly seed?: number;
}

export interface GraphSettings extends SearchSettings {
  readonly affinity: Affinity;
  readonly metric?: Metric;
  readonly graph: GraphKind;
  readonly neighbours: number;
  readonly radius?: number;
  readonly bandwidth?: number;
  readonly scaleNeighbour?: number;
}

/** Fills in the defaults that depend on each other, and refuses options that would be ignored. */
export function graphSettings(
  settings: Checked<typeof affinitySchema> & { readonly seed?: number },
  usual: Affinity,
): GraphSettings {
  const { metric, search, seed, neighbours, radius, bandwidth } = settings;
  // Only the Gaussian affinity is a function of distance, though the cosine agrees with its own metric.
  const suits = (affinity: Affinity): boolean =>
    affinity === "gaussian" || affinity === metric || (metric ?? "euclidean") === "euclidean";
  const { affinity = bandwidth || !suits(usual) ? "gaussian" : usual } = settings;
  if (!suits(affinity))
    throw invalidOption("affinity", `"gaussian" when the metric is "${metric}"`, affinity);
  const graph = settings.graph ?? (radius ? "radius" : affinity === "dot" ? "full" : "neighbours");
  if (graph === "radius" && !radius) throw invalidOption("radius", "a number above 0", radius);
  if (graph !== "radius" && radius)
    throw invalidOption("graph", '"radius" when a radius is given', graph);
  if (affinity !== "gaussian" && bandwidth)
    throw invalidOption("affinity", '"gaussian" when a bandwidth is given', affinity);
  if (search === "approximate" && (graph === "radius" || graph === "full"))
    throw invalidOption("search", `"exact" for the graph "${graph}"`, search);
  return { affinity, metric, search, seed, graph, neighbours, radius, bandwidth };
}

/** Whether the similarities are the products of the points themselves, so that they have low rank. */
export function isFactored({ affinity, graph }: GraphSettings): boolean {
  return affinity !== "gaussian" && graph === "full";
}
