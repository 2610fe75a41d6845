// A few rows, dense or sparse, and their distances to a mean.
import { pace } from "@shoal/data/internal";
import type { Gathered } from "@shoal/engine/internal";
import { dot, rowsOf, squaredDistance, total } from "@shoal/linalg/internal";
import { type Cloud, coordinatesOf } from "../points/cloud.js";

export interface Vectors {
  readonly count: number;
  readonly mean: Float64Array;
  /** The sum of the squared distances to the mean. */
  readonly scatter: number;
  /** Each row's squared distance to a point. */
  distancesTo(point: Float64Array): Float64Array;
}

export type VectorReader = (nodes: Int32Array) => Promise<Vectors>;

function vectorsOf(
  count: number,
  mean: Float64Array,
  distancesTo: Vectors["distancesTo"],
): Vectors {
  return { count, mean, distancesTo, scatter: total(distancesTo(mean)) };
}

function denseReader(cloud: Cloud): VectorReader {
  const { columns } = cloud.rows;
  return async (nodes) => {
    const rows = rowsOf(await coordinatesOf(cloud, nodes), columns);
    await pace(cloud.work.signal);
    const mean = new Float64Array(columns);
    for (const row of rows) for (let j = 0; j < columns; j++) mean[j] += row[j] / rows.length;
    return vectorsOf(rows.length, mean, (point) =>
      Float64Array.from(rows, (row) => squaredDistance(row, point)),
    );
  };
}

async function sparseReader({ work, rows, order }: Cloud): Promise<VectorReader> {
  const stored = (await work.gather(rows)) as Required<Gathered>;
  const indptr = await work.read(stored.indptr);
  const values = await work.read(stored.values);
  // Only the columns in use are numbered, so that empty ones cost nothing.
  const numbers = new Int32Array(rows.columns).fill(-1);
  let used = 0;
  const indices = (await work.read(stored.indices)).map((column) =>
    numbers[column] < 0 ? (numbers[column] = used++) : numbers[column],
  );
  return async (nodes) => {
    await pace(work.signal);
    const mean = new Float64Array(used);
    const picked = nodes.map((node) => order[node]);
    for (const row of picked)
      for (let at = indptr[row]; at < indptr[row + 1]; at++)
        mean[indices[at]] += values[at] / picked.length;
    return vectorsOf(picked.length, mean, (point) => {
      const norm = dot(point, point);
      return Float64Array.from(picked, (row) => {
        let distance = norm;
        for (let at = indptr[row]; at < indptr[row + 1]; at++)
          distance += values[at] * (values[at] - 2 * point[indices[at]]);
        return distance;
      });
    });
  };
}

export async function vectorReader(cloud: Cloud): Promise<VectorReader> {
  return cloud.rows.sparse ? sparseReader(cloud) : denseReader(cloud);
}
