import { Chunk } from "./chunk";
import { Span } from "./span";

/**
 * For each of `count` limits, counts the values that are smaller in magnitude but not 0. `singles`
 * counts the rows that are stored as f32.
 */
export function countBelow(
  chunk: Chunk,
  limits: Span<f64>,
  count: i32,
  below: Span<f64>,
  singles: Span<f64>,
): void {
  for (let at = chunk.offset(0), end = chunk.offset(chunk.rows); at < end; at++) {
    const magnitude = abs(chunk.valueAt(at));
    for (let i = 0; i < count; i++) if (magnitude < limits[i] && magnitude > 0) below[i] += 1;
  }
  if (chunk.single) singles[0] += chunk.rows;
}
