import { Chunk } from "../base/chunk";
import { Span } from "../base/span";
import { writeDenseRow } from "./dense-row";
import { SPACING } from "./layout";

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

/** `values` are overwritten. `spare` holds twice as many. */
function measureColumn(values: Span<f64>, count: i32, spare: Span<f64>, found: Span<f64>): void {
  const gaps = spare;
  const runs = spare.from(count);
  sortValues(values, count);
  let last = 0;
  runs[0] = 1;
  for (let i = 1; i < count; i++) {
    if (values[i] > values[last]) {
      gaps[last] = values[i] - values[last];
      values[++last] = values[i];
      runs[last] = 0;
    }
    runs[last] += 1;
  }
  if (last == 0) return;
  sortValues(gaps, last);
  sortValues(runs, last + 1);
  found[SPACING.spread] = last * gaps[(last - 1) >> 1];
  found[SPACING.distinct] = last + 1;
  found[SPACING.copies] = runs[last >> 1];
  found[SPACING.step] = gaps[0];
  let steps = 0;
  for (let i = 0; i < last && steps < 3; i++) {
    if (values[i + 1] - values[i] <= 1.01 * gaps[0]) found[SPACING.starts + steps++] = values[i];
  }
  found[SPACING.steps] = steps;
}

/**
 * In each chunk that starts at a multiple of `period`, measures up to `samples` rows from all over it.
 * That multiple's part of `spacings` gets a `SPACING` for each column that varies.
 * Scratch: 8 × samples × (columns + 3) bytes.
 */
export function columnSpacings(
  chunk: Chunk,
  period: i32,
  samples: i32,
  spacings: Span<f64>,
  scratch: Span<f64>,
): void {
  if (chunk.start % period != 0) return;
  const columns = chunk.columns;
  const count = min(samples, chunk.rows);
  const rows = scratch.from(3 * count);
  for (let i = 0; i < count; i++) {
    // One row from each stretch, at a scrambled place, so that a period in the rows hides nothing.
    const first = i32((i64(i) * chunk.rows) / count);
    const length = i32((i64(i + 1) * chunk.rows) / count) - first;
    const row = first + (i32((u32(i) * 0x9e3779b9) >> 12) % length);
    writeDenseRow(chunk, row, 1, rows.from(i * columns), columns);
  }
  for (let j = 0; j < columns; j++) {
    for (let i = 0; i < count; i++) scratch[i] = rows[i * columns + j];
    const found = spacings.from(((chunk.start / period) * columns + j) * SPACING.length);
    measureColumn(scratch, count, scratch.from(count), found);
  }
}
