// Under "cosine" and "haversine", points are clustered as unit vectors.
import type { Rows, Workspace } from "@shoal/engine/internal";
import { type Metric, sphereRows, unitRows } from "@shoal/linalg/internal";

const DEGREE = Math.PI / 180;

export async function embedded(
  work: Workspace,
  rows: Rows,
  metric: Metric = "euclidean",
): Promise<Rows> {
  if (metric === "euclidean") return rows;
  return metric === "cosine" ? unitRows(work, rows) : sphereRows(work, rows);
}

export function embeddedColumns(columns: number, metric: Metric): number {
  return metric === "haversine" ? 3 : columns;
}

/** An all-zero vector stays as it is. */
function unit(vector: number[]): number[] {
  const length = vector.reduce((total, x) => Math.hypot(total, x), 0);
  return length > 0 ? vector.map((x) => x / length) : vector;
}

/** One point as `embedded` gives it. */
export function embeddedPoint(point: ArrayLike<number>, metric: Metric): ArrayLike<number> {
  if (metric === "euclidean") return point;
  if (metric === "cosine") return unit(Array.from(point));
  const [latitude, longitude] = [point[0] * DEGREE, point[1] * DEGREE];
  return [
    Math.cos(latitude) * Math.cos(longitude),
    Math.cos(latitude) * Math.sin(longitude),
    Math.sin(latitude),
  ];
}

/** The mean of embedded points, in the caller's terms. */
export function centroidOf(mean: number[], metric: Metric): number[] {
  if (metric === "euclidean") return mean;
  if (metric === "cosine") return unit(mean);
  const [x, y, z] = mean;
  return [Math.atan2(z, Math.hypot(x, y)) / DEGREE, Math.atan2(y, x) / DEGREE];
}
