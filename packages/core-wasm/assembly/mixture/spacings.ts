import { Chunk } from "../base/chunk";
import { Span } from "../base/span";
import { writeDenseRow } from "./dense-row";

/** Shell sort, ascending. */
function sortValues(values: Span<f64>, count: i32): void {
  for (let gap = 121; gap > 0; gap /= 3) {
    for (let i = gap; i < count; i++) {
      const value = values[i];
      let at = i;
      for (; at >= gap && values[at - gap] > value; at -= gap) values[at] = values[at - gap];
      values[at] = value;
    }
  }
}

/**
 * Looks at the gaps between neighbouring distinct values of each column, in up to `samples` rows from
 * all over the chunk. `spreads` gets the median gap times the number of gaps, or 0 if there is none.
 * `steps` gets the least gap if it occurs three times, to within 1%, and else 0.
 * `distinct` counts the distinct values, and `copies` gets the median number of times that one occurs.
 * Scratch: 8 × samples × (columns + 2) bytes.
 */
export function columnSpacings(
  chunk: Chunk,
  samples: i32,
  spreads: Span<f64>,
  steps: Span<f64>,
  distinct: Span<f64>,
  copies: Span<f64>,
  scratch: Span<f64>,
): void {
  const columns = chunk.columns;
  const count = min(samples, chunk.rows);
  const runs = scratch.from(count);
  const rows = runs.from(count);
  for (let i = 0; i < count; i++) {
    // One row from each stretch, at a scrambled place, so that a period in the rows hides nothing.
    const first = i32((i64(i) * chunk.rows) / count);
    const length = i32((i64(i + 1) * chunk.rows) / count) - first;
    const row = first + (i32((u32(i) * 0x9e3779b9) >> 12) % length);
    writeDenseRow(chunk, row, 1, rows.from(i * columns), columns);
  }
  for (let j = 0; j < columns; j++) {
    for (let i = 0; i < count; i++) scratch[i] = rows[i * columns + j];
    sortValues(scratch, count);
    let gaps = 0;
    runs[0] = 1;
    for (let i = 1; i < count; i++) {
      const gap = scratch[i] - scratch[i - 1];
      if (gap > 0) {
        scratch[gaps++] = gap;
        runs[gaps] = 0;
      }
      runs[gaps] += 1;
    }
    sortValues(runs, gaps + 1);
    distinct[j] = gaps + 1;
    copies[j] = runs[gaps >> 1];
    sortValues(scratch, gaps);
    spreads[j] = gaps > 0 ? gaps * scratch[(gaps - 1) >> 1] : 0;
    steps[j] = gaps >= 3 && scratch[2] <= 1.01 * scratch[0] ? scratch[0] : 0;
  }
}
