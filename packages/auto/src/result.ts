// The result of `cluster`, and its saved form.
import type { Clustering, Id } from "@shoal/data";
import {
  checkOptions,
  loadState,
  packIds,
  requireState,
  saveState,
  unpackIds,
} from "@shoal/data/internal";
import type { RunOptions } from "@shoal/engine";
import { type Predictor, runSchema } from "@shoal/engine/internal";
import type { Metric } from "@shoal/linalg";
import type { SearchReport } from "@shoal/neighbours";
import { type Examples, predictingBy } from "@shoal/neighbours/internal";
import type { Method } from "./divisions/ground.js";

export interface Found extends Clustering, SearchReport {
  readonly ids?: readonly Id[];
  /** From 0 to 1: how firmly each object belongs to its cluster. */
  readonly strengths: Float64Array;
  /** The number of objects in each cluster. The largest has label 0. */
  readonly sizes: number[];
  readonly method: Method;
  /** Why that method was chosen, in a sentence. */
  readonly reason: string;
  /** Divisions with fewer and with more clusters. Each equals the result's own where there is none. */
  readonly coarser: Clustering;
  readonly finer: Clustering;
  /** For points: the metric that was used. */
  readonly metric?: Metric;
  /** For a graph: the number of its connected components. */
  readonly components?: number;
}

export interface ClusterResult extends Found, Predictor {
  /** The result as bytes, which `loadClusters` opens. */
  save(): Promise<Uint8Array>;
}

const FORMAT = { model: "clusters", version: 1 };

interface State {
  readonly found: Omit<Found, "ids">;
  readonly ids?: Uint8Array[];
  readonly examples?: Examples;
}

/** Adds the methods, which are not enumerable, so that results can be compared, cloned and turned into JSON. */
export function resultOf(
  found: Found,
  examples: Examples | undefined,
  options: RunOptions,
): ClusterResult {
  const { ids, ...rest } = found;
  const save = async (): Promise<Uint8Array> =>
    saveState(FORMAT, { found: rest, ids: ids && (await packIds(ids)), examples } satisfies State);
  const saving = Object.defineProperty(found, "save", { value: save }) as Omit<
    ClusterResult,
    "predict"
  >;
  return predictingBy(saving, examples, found.metric ?? "euclidean", options);
}

/**
 * Opens a saved result of `cluster`. Its `predict` runs on the `engine` given here.
 *
 * @example
 * const labels = await loadClusters(bytes).predict(points);
 */
export function loadClusters(
  bytes: Uint8Array,
  options?: Pick<RunOptions, "engine">,
): ClusterResult {
  const settings = checkOptions({ engine: runSchema.engine }, options);
  return loadState(FORMAT, bytes, ({ found, ids, examples }: State) => {
    requireState(found.strengths.length === found.labels.length, "labels");
    requireState(
      examples?.labels.every((label) => label >= 0 && label < found.k) ?? true,
      "examples",
    );
    return resultOf({ ...found, ...(ids && { ids: unpackIds(ids) }) }, examples, settings);
  });
}
