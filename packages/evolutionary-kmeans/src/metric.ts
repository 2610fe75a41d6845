import { type Rows, type Workspace, sum } from "@shoal/engine/internal";
import { type Space, euclideanSpace } from "@shoal/kmeans/internal";
import type { Metric } from "./options.js";

/** Rows of unit length. An all-zero row has no direction, so it gets no weight. */
async function cosineSpace(work: Workspace, original: Rows): Promise<Space> {
  const rows = await work.writable(original);
  const cost = 2 * rows.rowLength;
  const { zeroRows } = await work.run("normalize", rows, cost, { zeroRows: sum(1) });
  if (zeroRows[0] === 0 || zeroRows[0] === rows.rows) return { work, rows, scale: 1 };
  const weights = work.table(Float64Array, rows.rows);
  await work.run("normalize", rows, cost, { nonzero: weights, zeroRows: sum(1) });
  return { work, rows, scale: 1, weights };
}

export function spaceFor(
  metric: Metric,
  work: Workspace,
  rows: Rows,
  centroids?: Float64Array,
): Promise<Space> {
  return metric === "cosine" ? cosineSpace(work, rows) : euclideanSpace(work, rows, centroids);
}

/** Scales `centroid` to unit length. If its points cancel out, it becomes `fallback` instead. */
export function toUnitLength(centroid: Float64Array, fallback: Float64Array): Float64Array {
  const length = Math.sqrt(centroid.reduce((squares, value) => squares + value * value, 0));
  return length > 1e-12 ? centroid.map((value) => value / length) : fallback;
}
