// Under "cosine" and "haversine" rows become unit vectors, and k-means keeps its centroids on the sphere
// (spherical k-means: Dhillon and Modha, 2001). The nearest centroid in a straight line is then the nearest by angle.
import type { DensePoints } from "@shoal/data";
import { inSlices, invalidOption, sequence } from "@shoal/data/internal";
import { type Rows, type Table, type Workspace, sum, unscaled } from "@shoal/engine/internal";
import { type Metric, distanceOfChord, sphereRows } from "@shoal/linalg/internal";
import { type Space, type WeightedSpace, loadWeights, weightedSpace } from "./space.js";

/** With this scale a place's vector, and so every distance, is in kilometres to the caller. */
const RADIANS_PER_KILOMETRE = Math.PI / distanceOfChord("haversine", 2);

async function cosineSpace(work: Workspace, original: Rows): Promise<Space> {
  const rows = await work.writable(original);
  const nonzero = work.table(Float64Array, rows.rows);
  const { zeroRows } = await work.run("normalize", rows, 2 * rows.rowLength, {
    nonzero,
    zeroRows: sum(1),
  });
  const space = { work, rows, scale: 1, spherical: true };
  if (zeroRows[0] === rows.rows) return { ...space, nonzero };
  // An all-zero row has no direction, so it gets no weight, unless there is nothing else.
  if (zeroRows[0] > 0) return { ...space, nonzero, weights: nonzero };
  nonzero.release();
  return space;
}

/** The caller's weights, with 0 for all-zero rows if any other row has weight. */
async function weightsOfNonzero(
  work: Workspace,
  weights: Table<Float64Array>,
  nonzero: Table<Float64Array>,
): Promise<Table<Float64Array>> {
  const [products, factors] = [await work.read(weights), await work.read(nonzero)];
  let largest = 0;
  await inSlices(products.length, 2, work.signal, (start, end) => {
    for (let row = start; row < end; row++)
      largest = Math.max(largest, (products[row] *= factors[row]));
  });
  if (largest === 0) return weights;
  weights.release();
  return work.tableOf(products);
}

/** The rows as the metric wants them. `centroids` are any that they will be compared with. */
export async function metricSpace(
  work: Workspace,
  rows: Rows,
  metric: Metric,
  { weights, centroids }: { weights?: ArrayLike<number>; centroids?: Float64Array } = {},
): Promise<WeightedSpace> {
  if (metric === "euclidean") return weightedSpace(work, rows, weights, centroids);
  const space: Space =
    metric === "cosine"
      ? await cosineSpace(work, rows)
      : { work, rows: await sphereRows(work, rows), scale: RADIANS_PER_KILOMETRE, spherical: true };
  if (!weights) return { ...space, weightScale: 1 };
  const { table, scale } = await loadWeights(work, weights, rows.rows);
  const { nonzero } = space;
  const combined = nonzero ? await weightsOfNonzero(work, table, nonzero) : table;
  return { ...space, weights: combined, weightScale: scale };
}

/** Starting centroids, given in the terms of the points, as vectors. */
export async function vectorsOfInit(
  work: Workspace,
  init: DensePoints & { data: Float64Array },
  metric: Metric,
): Promise<Float64Array> {
  if (metric === "euclidean") return init.data;
  const { rows, scale, nonzero } = await metricSpace(work, await work.load(init), metric);
  if (nonzero) throw invalidOption("init", 'free of all-zero rows under the metric "cosine"', init);
  return unscaled(await work.take(rows, sequence(rows.rows)), scale);
}

/** Centroids in the terms of the points: under "haversine", latitude and longitude in degrees. */
export function inTermsOfPoints(vectors: number[][], metric: Metric): number[][] {
  if (metric !== "haversine") return vectors;
  return vectors.map(([x, y, z]) =>
    [Math.atan2(z, Math.hypot(x, y)), Math.atan2(y, x)].map((angle) => (angle / Math.PI) * 180),
  );
}

/** Gives label c the name `names[c]`. All-zero rows under "cosine" get the lowest name. */
export async function nameLabels(
  { work, nonzero }: Space,
  labels: Table<Int32Array>,
  names: Int32Array,
): Promise<Table<Int32Array>> {
  const fallback = names.reduce((lowest, name) => Math.min(lowest, name));
  if (nonzero || names.some((name, c) => name !== c))
    await work.run("renameLabels", labels.rows, 2, { labels, names, weights: nonzero, fallback });
  return labels;
}
