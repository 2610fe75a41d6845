// Exact nearest neighbours. A row's list has its `count` best so far, with the farthest at its end.
import { scramble } from "../linalg/blocks";
import { Chunk } from "../base/chunk";
import { TILE, nextTileDistances, tileResults } from "../base/distances";
import { Span } from "../base/span";
import { SHORT_LIST } from "./layout";

/** Replaces the root of a max-heap of `size` entries, which runs backwards from its root at `last`. */
function replaceRoot(
  indices: Span<i32>,
  distances: Span<f64>,
  last: i32,
  size: i32,
  index: i32,
  distance: f64,
): void {
  let at = 0;
  for (let child = 1; child < size; child = 2 * at + 1) {
    if (child + 1 < size && distances[last - child - 1] > distances[last - child]) child++;
    if (distances[last - child] <= distance) break;
    distances[last - at] = distances[last - child];
    indices[last - at] = indices[last - child];
    at = child;
  }
  distances[last - at] = distance;
  indices[last - at] = index;
}

/** Puts a candidate that beats the worst into its place. */
export function insertNeighbour(
  indices: Span<i32>,
  distances: Span<f64>,
  count: i32,
  index: i32,
  distance: f64,
): void {
  let at = count - 1;
  if (count > SHORT_LIST) {
    replaceRoot(indices, distances, at, count, index, distance);
    return;
  }
  for (; at > 0 && distances[at - 1] > distance; at--) {
    distances[at] = distances[at - 1];
    indices[at] = indices[at - 1];
  }
  distances[at] = distance;
  indices[at] = index;
}

/**
 * Shows every row a batch of k references, numbered from `firstIndex`. `selves` is each row's own
 * number among the references, or −1 for a row that needs no neighbours.
 */
export function neighbourBatch(
  chunk: Chunk,
  references: Span<f64>,
  k: i32,
  firstIndex: i32,
  selves: Span<i32>,
  count: i32,
  indices: Span<i32>,
  distances: Span<f64>,
  scratch: Span<i32>,
): void {
  if (firstIndex == 0) for (let at = 0; at < chunk.rows * count; at++) distances[at] = Infinity;
  const results = tileResults(scratch);
  for (let first = 0; first < chunk.rows; first += TILE) {
    const rows = nextTileDistances(chunk, first, references, k, scratch);
    for (let row = first; row < first + rows; row++) {
      if (selves[row] < 0) continue;
      const best = distances.from(row * count);
      for (let c = 0; c < k; c++) {
        const distance = results[c * TILE + row - first];
        if (distance >= best[count - 1] || firstIndex + c == selves[row]) continue;
        insertNeighbour(indices.from(row * count), best, count, firstIndex + c, distance);
      }
    }
  }
}

/**
 * For each of k queries, the nearest `count` of the chunk's rows whose place is not −1, in ascending order
 * and then at Infinity. `count` is at most `SHORT_LIST`. Scratch: `tileScratchBytes`.
 */
export function nearestRows(
  chunk: Chunk,
  queries: Span<f64>,
  k: i32,
  places: Span<i32>,
  count: i32,
  indices: Span<f64>,
  distances: Span<f64>,
  scratch: Span<i32>,
): void {
  const lists = indices.as<i32>();
  for (let at = 0; at < k * count; at++) {
    lists[at] = -1;
    distances[at] = Infinity;
  }
  const results = tileResults(scratch);
  for (let first = 0; first < chunk.rows; first += TILE) {
    const rows = nextTileDistances(chunk, first, queries, k, scratch);
    for (let query = 0; query < k; query++) {
      const best = distances.from(query * count);
      for (let row = first; row < first + rows; row++) {
        const distance = results[query * TILE + row - first];
        if (distance < best[count - 1] && places[row] >= 0)
          insertNeighbour(lists.from(query * count), best, count, chunk.start + row, distance);
      }
    }
  }
  // An output holds f64. Widening from the end overwrites only what has been read.
  for (let at = k * count - 1; at >= 0; at--) indices[at] = lists[at];
}

/** Puts lists that are longer than `SHORT_LIST` in ascending order, once the search has ended. */
export function sortNeighbours(
  chunk: Chunk,
  count: i32,
  indices: Span<i32>,
  distances: Span<f64>,
): void {
  const last = count - 1;
  for (let row = 0; row < chunk.rows; row++) {
    const list = indices.from(row * count);
    const best = distances.from(row * count);
    // Heapsort moves the farthest to the front, so the list is then reversed.
    for (let front = 0; front < last; front++) {
      const index = list[front];
      const distance = best[front];
      list[front] = list[last];
      best[front] = best[last];
      replaceRoot(list, best, last, last - front, index, distance);
    }
    for (let front = 0; 2 * front < last; front++) {
      const index = list[front];
      const distance = best[front];
      list[front] = list[last - front];
      best[front] = best[last - front];
      list[last - front] = index;
      best[last - front] = distance;
    }
  }
}

/** A 64-bit hash of each row, as two i32. Zeros and the order of sparse entries play no part. */
export function hashRows(chunk: Chunk, hashes: Span<u64>): void {
  for (let row = 0; row < chunk.rows; row++) {
    const first = chunk.offset(row);
    let hash: u64 = 0;
    for (let at = first, end = chunk.offset(row + 1); at < end; at++) {
      const value = chunk.valueAt(at);
      const column = chunk.sparse ? chunk.indices[at] : at - first;
      if (value != 0) hash += scramble(scramble(reinterpret<u64>(value)) + u64(column));
    }
    hashes[row] = hash;
  }
}
