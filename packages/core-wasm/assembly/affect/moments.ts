import { Chunk } from "../base/chunk";
import { addScaled, dot } from "../linalg/eigen";
import { MOMENTS } from "./layout";
import { Span } from "../base/span";

/**
 * Per-cluster moments of two factors that lie side by side in a block: x, in the first `columns`
 * columns, and z with its `weights`, in `rank` columns from `offset`. Rows labelled −1 are skipped.
 * MOMENTS lays out a cluster's record.
 */
export function clusterMoments(
  chunk: Chunk,
  block: Span<f64>,
  width: i32,
  columns: i32,
  offset: i32,
  rank: i32,
  weights: Span<f64>,
  labels: Span<i32>,
  out: Span<f64>,
): void {
  for (let row = 0; row < chunk.rows; row++) {
    if (labels[row] < 0) continue;
    const record = out.from(labels[row] * (MOMENTS.sums + columns + rank + columns * columns));
    const x = block.from(row * width);
    const z = x.from(offset);
    const norm = dot(x, x, columns);
    let own: f64 = 0;
    for (let j = 0; j < rank; j++) own += weights[j] * z[j] * z[j];
    record[MOMENTS.size] += 1;
    record[MOMENTS.norms] += norm;
    record[MOMENTS.squaredNorms] += norm * norm;
    record[MOMENTS.pastNorms] += own;
    addScaled(record.from(MOMENTS.sums), 1, x, columns);
    addScaled(record.from(MOMENTS.sums + columns), 1, z, rank);
    for (let j = 0; j < columns; j++)
      addScaled(record.from(MOMENTS.sums + rank + (j + 1) * columns), x[j], x, columns);
  }
}
