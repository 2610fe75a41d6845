// A round of Borůvka's method on sparse rows, through their inverted index.
import { Chunk } from "../base/chunk";
import { fromExpansion } from "../base/distances";
import { Span } from "../base/span";
import { greater } from "./leaves";

/**
 * Each query's shortest edge out of its component: the end in `targets`, and the squared length in
 * `floors`. Node i of the `size` is row `order[i]`. Queries, components and cores go by node, and
 * norms and postings by row. Scratch: an f64 for each of the `rows`.
 */
export function scanOutside(
  chunk: Chunk,
  indptr: Span<i32>,
  columnIndices: Span<i32>,
  values: Span<f64>,
  single: i32,
  norms: Span<f64>,
  rows: i32,
  starts: Span<i32>,
  postedRows: Span<i32>,
  postedValues: Span<f64>,
  order: Span<i32>,
  size: i32,
  components: Span<i32>,
  cores: Span<f64>,
  queries: Span<i32>,
  targets: Span<i32>,
  floors: Span<f64>,
  scratch: Span<f64>,
): void {
  for (let slot = 0; slot < chunk.rows; slot++) {
    const query = queries[slot];
    const row = order[query];
    scratch.clear(rows);
    for (let at = indptr[row]; at < indptr[row + 1]; at++) {
      const value = single ? f64(values.as<f32>()[at]) : values[at];
      const column = columnIndices[at];
      for (let entry = starts[column], end = starts[column + 1]; entry < end; entry++)
        scratch[postedRows[entry]] += value * postedValues[entry];
    }
    const own = components[query];
    const norm = norms[row];
    let shortest: f64 = Infinity;
    let target = -1;
    for (let node = 0; node < size; node++) {
      const other = order[node];
      const length = greater(fromExpansion(norm + norms[other], scratch[other]), cores[node]);
      if (length >= shortest || components[node] == own) continue;
      shortest = length;
      target = node;
    }
    targets[slot] = target;
    floors[slot] = greater(shortest, cores[query]);
  }
}
