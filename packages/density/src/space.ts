// The points in units where every metric is Euclidean.
import type { Points } from "@shoal/data";
import type { Rows, Workspace } from "@shoal/engine/internal";
import type { Metric } from "@shoal/linalg";
import { chordOfDistance, distanceOfChord } from "@shoal/linalg/internal";
import { directed, rowsInMetric } from "@shoal/neighbours/internal";

export const NOISE = -1;

export interface Space {
  readonly work: Workspace;
  readonly metric: Metric;
  /** The rows as they were given, and those whose Euclidean distances are `scale` times the metric's chords. */
  readonly loaded: Rows;
  readonly rows: Rows;
  readonly scale: number;
  /** The rows that take part. Under cosine an all-zero row has no direction, and is noise. */
  readonly members: Int32Array;
}

export async function spaceOf(work: Workspace, points: Points, metric: Metric): Promise<Space> {
  const loaded = await work.load(points);
  const { rows, scale } = await rowsInMetric(work, loaded, metric);
  const { members } = await directed(work, rows, metric);
  return { work, metric, loaded, rows, scale, members };
}

/** The metric's distance between rows that lie `length` apart. */
export function distanceOf({ metric, scale }: Space, length: number): number {
  return distanceOfChord(metric, length / scale);
}

/** Some thousands of roundings of float64, and far below any difference that data means. */
export const ROUNDING = 2 ** -40;

/**
 * The squared distance of rows at this radius. Euclidean rows are compared with the radius's square as it
 * is, as in scikit-learn. Unit vectors have been rounded, which must not put them beyond a radius that they meet.
 */
export function reachOf({ metric, scale }: Space, radius: number): number {
  const length = chordOfDistance(metric, radius) * scale;
  const reach = length * length;
  return Math.min(Number.MAX_VALUE, metric === "euclidean" ? reach : reach * (1 + ROUNDING));
}
