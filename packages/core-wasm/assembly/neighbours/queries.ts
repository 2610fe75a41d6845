// Neighbours of new rows among sparse ones, by the inverted index of those.
import { Chunk } from "../base/chunk";
import { fromExpansion } from "../base/distances";
import { Span } from "../base/span";
import { insertNeighbour } from "./neighbours";

/**
 * Gives each row of the chunk, dense or sparse, its nearest `count` of the `size` members. Column j has
 * the `postedRows` and `postedValues` from starts[j] up to starts[j + 1]. Scratch: an f64 for each of
 * the `rows` rows whose squared `norms` are given.
 */
export function queryPostings(
  chunk: Chunk,
  norms: Span<f64>,
  rows: i32,
  starts: Span<i32>,
  postedRows: Span<i32>,
  postedValues: Span<f64>,
  members: Span<i32>,
  size: i32,
  count: i32,
  indices: Span<i32>,
  distances: Span<f64>,
  scratch: Span<f64>,
): void {
  const dots = scratch;
  dots.clear(rows);
  for (let query = 0; query < chunk.rows; query++) {
    const first = chunk.offset(query);
    let norm: f64 = 0;
    for (let entry = first, last = chunk.offset(query + 1); entry < last; entry++) {
      const value = chunk.valueAt(entry);
      if (value == 0) continue;
      const column = chunk.sparse ? chunk.indices[entry] : entry - first;
      norm += value * value;
      for (let at = starts[column], end = starts[column + 1]; at < end; at++)
        dots[postedRows[at]] += value * postedValues[at];
    }
    const best = distances.from(query * count);
    for (let i = 0; i < count; i++) best[i] = Infinity;
    for (let i = 0; i < size; i++) {
      const row = members[i];
      const distance = fromExpansion(norm + norms[row], dots[row]);
      dots[row] = 0;
      if (distance < best[count - 1])
        insertNeighbour(indices.from(query * count), best, count, row, distance);
    }
  }
}
