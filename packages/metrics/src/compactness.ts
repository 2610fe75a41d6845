import { TOTALS, packCentroids, tileScratchBytes } from "@shoal/core-wasm";
import type { Points } from "@shoal/data";
import { checkOptions, flatten, requireColumns } from "@shoal/data/internal";
import type { RunOptions } from "@shoal/engine";
import {
  inSafeRange,
  runSchema,
  scaled,
  scratch,
  sum,
  withWorkspace,
} from "@shoal/engine/internal";

async function sumToNearest(
  points: Points,
  centroids: Points,
  options: RunOptions | undefined,
  field: "distance" | "squaredDistance",
): Promise<number> {
  const settings = checkOptions(runSchema, options);
  const { data, rows: k, columns } = flatten(centroids, "centroids");
  return withWorkspace(settings, points, async (work) => {
    const { rows, scale } = await inSafeRange(work, await work.load(points), data);
    requireColumns(rows.columns, columns);
    const stride = columns + TOTALS.sums;
    const { totals } = await work.run("assign", rows, k * rows.rowLength, {
      centroids: packCentroids(scaled(data, scale), rows),
      k,
      labels: work.table(Int32Array, rows.rows),
      totals: sum(k * stride),
      changed: sum(1),
      scratch: scratch(tileScratchBytes(k, rows)),
    });
    let result = 0;
    for (let c = 0; c < k; c++) result += totals[c * stride + TOTALS[field]] / scale;
    return field === "distance" ? result : result / scale;
  });
}

/** The sum of squared distances from the points to their nearest centroids. */
export function ssq(points: Points, centroids: Points, options?: RunOptions): Promise<number> {
  return sumToNearest(points, centroids, options, "squaredDistance");
}

/** The sum of distances from the points to their nearest centroids. */
export function sumOfDistances(
  points: Points,
  centroids: Points,
  options?: RunOptions,
): Promise<number> {
  return sumToNearest(points, centroids, options, "distance");
}
