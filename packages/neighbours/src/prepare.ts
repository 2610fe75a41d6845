import { type Rows, type Workspace, inSafeRange } from "@shoal/engine/internal";
import type { Metric } from "@shoal/linalg";
import { chordOfDistance, sphereRows, unitRows } from "@shoal/linalg/internal";
import type { GraphSettings } from "./options.js";

/** Rows whose Euclidean distances, divided by `scale`, are the chords of the metric. */
export async function rowsInMetric(
  work: Workspace,
  loaded: Rows,
  metric: Metric,
): Promise<{ rows: Rows; scale: number }> {
  if (metric === "euclidean") return inSafeRange(work, loaded);
  return { rows: await (metric === "cosine" ? unitRows : sphereRows)(work, loaded), scale: 1 };
}

/** The metric in which rows are near if their affinity is high. Dot products induce the Euclidean one. */
export function metricOf({ affinity, metric = "euclidean" }: GraphSettings): Metric {
  return affinity === "cosine" ? "cosine" : metric;
}

/** Rows ready for an affinity, and the settings in their units. */
export async function prepareRows(
  work: Workspace,
  loaded: Rows,
  settings: GraphSettings,
): Promise<[Rows, GraphSettings]> {
  const { metric = "euclidean", radius, bandwidth } = settings;
  const { rows, scale } = await rowsInMetric(work, loaded, metricOf(settings));
  const converted = (length: number | undefined): number | undefined =>
    length && chordOfDistance(metric, length) * scale;
  return [rows, { ...settings, radius: converted(radius), bandwidth: converted(bandwidth) }];
}
