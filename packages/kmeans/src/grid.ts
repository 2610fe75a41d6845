// Dense rows on a 16-bit grid, on which the searches and the seeding screen out most distances.
import { codeLength } from "@shoal/core-wasm";
import type { Table } from "@shoal/engine/internal";
import { squaredDistance } from "@shoal/linalg/internal";
import { splitCentroids } from "./centroids.js";
import type { Grid, Space } from "./space.js";

/** The median of this many rows is near enough to the middle: it adds about 3% to the radius. */
const CENTRE_ROWS = 25;

/** A centre and radius that hold nearly all rows. Quantiles of a sample keep outliers from widening it. */
async function enclosingBall({ work, rows }: Space): Promise<Float64Array> {
  const count = Math.min(rows.rows, 127, Math.ceil(2 ** 17 / rows.columns) + 8);
  const picks = Array.from({ length: count }, (_, i) => Math.floor((i * rows.rows) / count));
  const sample = splitCentroids(await work.take(rows, picks), rows.columns);
  const column = new Float64Array(Math.min(count, CENTRE_ROWS));
  const spaced = Array.from(column, (_, i) => sample[Math.floor((i * count) / column.length)]);
  const centre = sample[0].map((_, j) => {
    for (let i = 0; i < column.length; i++) column[i] = spaced[i][j];
    return column.sort()[column.length >> 1];
  });
  const norms = Float64Array.from(sample, (row) => Math.sqrt(squaredDistance(row, centre))).sort();
  const radius = 1.5 * norms[Math.floor(0.95 * count)];
  return Float64Array.from([...centre, radius > 1e-25 ? radius : 1]);
}

/** The space's grid, or else a new one. The caller releases the `tables`, which are those made here. */
export async function gridOf(space: Space): Promise<{ grid: Grid; tables: Table[] }> {
  if (space.grid) return { grid: space.grid, tables: [] };
  const { work, rows } = space;
  const grid = {
    ball: await enclosingBall(space),
    codes: work.table(Int32Array, rows.rows, codeLength(rows.columns)),
    norms: work.table(Int32Array, rows.rows),
  };
  await work.run("encodeRows", rows, 4 * rows.columns, grid);
  return { grid, tables: [grid.codes, grid.norms] };
}
