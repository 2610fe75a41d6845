// Neighbours of sparse rows by an inverted index: a query meets only the rows that share a column with it.
//
// Every chunk sees all rows, as `indptr`, `columnIndices` and `values`, and their squared `norms`. A
// chunk's own rows are slots, each with the list of one query.
import { Chunk } from "../base/chunk";
import { fromExpansion } from "../base/distances";
import { Span } from "../base/span";
import { insertNeighbour } from "./neighbours";

function valueAt(values: Span<f64>, single: i32, at: i32): f64 {
  return single ? f64(values.as<f32>()[at]) : values[at];
}

/**
 * Gives each slot's query its nearest `count` other members. Column j has the `postedRows` and
 * `postedValues` from starts[j] up to starts[j + 1]. If those are only some of its entries, the
 * distances are estimates. `members` begin with the `count` + 1 of least norm, the last of them the greatest.
 * Scratch: 13 bytes for each of the `rows` rows, and 4 more.
 */
export function scanPostings(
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
  members: Span<i32>,
  size: i32,
  queries: Span<i32>,
  count: i32,
  indices: Span<i32>,
  distances: Span<f64>,
  scratch: Span<f64>,
): void {
  const dots = scratch;
  const met = dots.from(rows).as<i32>();
  const isMet = met.from(rows + 1).as<u8>();
  dots.clear(rows);
  isMet.clear(rows);
  for (let slot = 0; slot < chunk.rows; slot++) {
    const query = queries[slot];
    let length = 0;
    for (let entry = indptr[query]; entry < indptr[query + 1]; entry++) {
      const value = valueAt(values, single, entry);
      const column = columnIndices[entry];
      for (let at = starts[column], end = starts[column + 1]; at < end; at++) {
        const row = postedRows[at];
        dots[row] += value * postedValues[at];
        met[length] = row;
        length += 1 - isMet[row];
        isMet[row] = 1;
      }
    }

    const list = indices.from(slot * count);
    const best = distances.from(slot * count);
    const norm = norms[query];
    for (let i = 0; i < count; i++) best[i] = Infinity;
    for (let i = 0; i < length; i++) {
      const row = met[i];
      const distance = fromExpansion(norm + norms[row], dots[row]);
      dots[row] = 0;
      if (distance < best[count - 1] && row != query)
        insertNeighbour(list, best, count, row, distance);
    }
    // Among the rows that share no column with the query, the shortest are the nearest.
    const bound = norm + norms[members[count]];
    for (let i = 0; i < size && (i <= count || bound < best[count - 1]); i++) {
      const row = members[i];
      if (!isMet[row] && row != query && norm + norms[row] < best[count - 1])
        insertNeighbour(list, best, count, row, norm + norms[row]);
    }
    for (let i = 0; i < length; i++) isMet[met[i]] = 0;
  }
}

/** Keeps of each slot's `width` candidates the `count` that are truly nearest. Scratch: an f64 for each column. */
export function measureCandidates(
  chunk: Chunk,
  indptr: Span<i32>,
  columnIndices: Span<i32>,
  values: Span<f64>,
  single: i32,
  norms: Span<f64>,
  columns: i32,
  queries: Span<i32>,
  width: i32,
  candidates: Span<i32>,
  count: i32,
  indices: Span<i32>,
  distances: Span<f64>,
  scratch: Span<f64>,
): void {
  scratch.clear(columns);
  for (let slot = 0; slot < chunk.rows; slot++) {
    const query = queries[slot];
    const best = distances.from(slot * count);
    for (let i = 0; i < count; i++) best[i] = Infinity;
    for (let at = indptr[query]; at < indptr[query + 1]; at++)
      scratch[columnIndices[at]] = valueAt(values, single, at);
    for (let i = 0; i < width; i++) {
      const row = candidates[slot * width + i];
      let dot: f64 = 0;
      for (let at = indptr[row], end = indptr[row + 1]; at < end; at++)
        dot += scratch[columnIndices[at]] * valueAt(values, single, at);
      const distance = fromExpansion(norms[query] + norms[row], dot);
      if (distance < best[count - 1])
        insertNeighbour(indices.from(slot * count), best, count, row, distance);
    }
    for (let at = indptr[query]; at < indptr[query + 1]; at++) scratch[columnIndices[at]] = 0;
  }
}
