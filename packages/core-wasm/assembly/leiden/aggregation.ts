// Aggregation: the graph whose nodes are the pieces, each in the community of its members.
import { Chunk } from "../base/chunk";
import { Span } from "../base/span";
import { Cursor, FETCHED_ROWS, fetchRows, pieceAt } from "./records";

enum STAGE {
  clear,
  count,
  place,
  number,
  reserve,
  sort,
  sum,
  follow,
  done,
}

/** A stage that replaces each of `count` lengths by the sum of those before it. */
function sumLengths(lengths: Span<i32>, count: i32, cursor: Cursor, budget: i32): void {
  const end = min(count, cursor.at + max(0, budget));
  let sum = cursor.count;
  for (let i = cursor.at; i < end; i++) {
    const length = lengths[i];
    lengths[i] = sum;
    sum += length;
  }
  cursor.count = end == count ? 0 : sum;
  cursor.reach(end, count);
}

/**
 * Builds the graph of the `count` pieces that `leidenRefine` left, for about `budget` steps a call, and
 * counts its entries. It needs room for as many as this graph has. Pieces are numbered community by
 * community, so that most links lead to nodes nearby in memory. `loops` gets the diagonal.
 *
 * `places` has the present node of each of the `originals`, and gets its new one. It is only written if
 * this graph `isOriginal`. `lists` (4·size) and `sums` (count) are working memory that lasts between calls.
 */
export function leidenAggregate(
  chunk: Chunk,
  size: i32,
  indptr: Span<i32>,
  indices: Span<i32>,
  values: Span<f64>,
  labels: Span<i32>,
  pieces: Span<f64>,
  pieceOf: Span<i32>,
  count: i32,
  nextIndptr: Span<i32>,
  nextIndices: Span<i32>,
  nextValues: Span<f64>,
  nextMasses: Span<f64>,
  nextLabels: Span<i32>,
  loops: Span<f64>,
  originals: i32,
  isOriginal: i32,
  places: Span<i32>,
  sums: Span<f64>,
  lists: Span<i32>,
  progress: Span<i32>,
  budget: i32,
  report: Span<f64>,
): void {
  const cursor = changetype<Cursor>(progress);
  // For each community: where its pieces start, and how many have been numbered.
  const starts = lists;
  const filled = lists.from(size);
  const numbers = lists.from(2 * size);
  // The nodes, piece by piece, and where each piece's end.
  const sorted = starts;
  const ends = lists.from(3 * size);

  if (cursor.stage == STAGE.clear) {
    let label = cursor.at;
    for (; label < size && budget > 0; label++, budget--) {
      starts[label] = 0;
      filled[label] = 0;
    }
    cursor.reach(label, size);
  }

  if (cursor.stage == STAGE.count) {
    let node = cursor.at;
    for (; node < size && budget > 0; node++, budget--)
      starts[labels[node]] += i32(pieceOf[node] == node);
    cursor.reach(node, size);
  }

  if (cursor.stage == STAGE.place) sumLengths(starts, size, cursor, budget);

  if (cursor.stage == STAGE.number) {
    let node = cursor.at;
    for (; node < size && budget > 0; node++, budget--) {
      if (pieceOf[node] != node) continue;
      const label = labels[node];
      const piece = starts[label] + filled[label];
      filled[label]++;
      numbers[node] = piece;
      nextLabels[piece] = starts[label];
      nextMasses[piece] = pieceAt(pieces, node).mass;
      ends[piece] = pieceAt(pieces, node).members;
      sums[piece] = 0;
    }
    cursor.reach(node, size);
  }

  if (cursor.stage == STAGE.reserve) sumLengths(ends, count, cursor, budget);

  if (cursor.stage == STAGE.sort) {
    let node = cursor.at;
    for (; node < size && budget > 0; node++, budget--) {
      const piece = numbers[pieceOf[node]];
      pieceOf[node] = piece;
      sorted[ends[piece]] = node;
      ends[piece]++;
    }
    cursor.reach(node, size);
  }

  if (cursor.stage == STAGE.sum) {
    let place = cursor.at;
    let stored = cursor.count;
    let top = stored + cursor.pending;
    nextIndptr[0] = 0;
    for (; place < size && budget > 0; place++) {
      if (place % FETCHED_ROWS == 0) {
        const rows = min(FETCHED_ROWS, size - place);
        cursor.fetched = fetchRows(sorted.from(place), rows, indptr, indices, values);
      }
      const node = sorted[place];
      const piece = pieceOf[node];
      const others = indices.from(indptr[node]);
      const weights = values.from(indptr[node]);
      const length = indptr[node + 1] - indptr[node];
      const reached = nextIndices.from(top);
      for (let i = 0; i < length; i++) reached[i] = pieceOf[others[i]];
      for (let i = 0; i < length; i++) sums[reached[i]] += weights[i];
      top += length;
      budget -= 4 + length;
      if (place + 1 < ends[piece]) continue;

      // The row lists a piece once for each link to it. The first of those takes the sum.
      loops[piece] = sums[piece];
      for (let at = stored; at < top; at++) {
        const other = nextIndices[at];
        const sum = sums[other];
        sums[other] = 0;
        nextIndices[stored] = other;
        nextValues[stored] = sum;
        stored += i32(reinterpret<u64>(sum) != 0);
      }
      top = stored;
      nextIndptr[piece + 1] = stored;
    }
    cursor.count = stored;
    cursor.pending = top - stored;
    cursor.reach(place, size);
  }

  if (cursor.stage == STAGE.follow) {
    let node = cursor.at;
    for (; node < originals && budget > 0; node++, budget--)
      places[node] = pieceOf[isOriginal ? node : places[node]];
    cursor.reach(node, originals);
  }

  if (cursor.stage == STAGE.done) cursor.finish(report);
}
