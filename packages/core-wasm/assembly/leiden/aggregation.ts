// Aggregation: the graph whose nodes are the pieces, each in the community of its members.
import { Chunk } from "../base/chunk";
import { Span } from "../base/span";
import { Cursor, pieceAt } from "./records";

enum STAGE {
  clear,
  count,
  place,
  number,
  chain,
  sum,
  follow,
  done,
}

/**
 * Builds the graph of the `count` pieces that `leidenRefine` left, for about `budget` steps a call, and
 * counts its entries. `nextIndices` needs room for one more than that. Pieces are numbered community by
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
  // For each community: where its pieces start, and how many have been numbered. The chains take their place.
  const starts = lists;
  const filled = lists.from(size);
  const numbers = lists.from(2 * size);
  const heads = lists.from(3 * size);
  const following = lists;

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

  if (cursor.stage == STAGE.place) {
    let label = cursor.at;
    for (; label < size && budget > 0; label++, budget--) {
      const length = starts[label];
      starts[label] = cursor.count;
      cursor.count += length;
    }
    if (label == size) cursor.count = 0;
    cursor.reach(label, size);
  }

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
      heads[piece] = 0;
      sums[piece] = 0;
    }
    cursor.reach(node, size);
  }

  // A piece's members form a chain, in which each stands as its number plus 1, and 0 is the end.
  if (cursor.stage == STAGE.chain) {
    let node = cursor.at;
    for (; node < size && budget > 0; node++, budget--) {
      const piece = numbers[pieceOf[node]];
      pieceOf[node] = piece;
      following[node] = heads[piece];
      heads[piece] = node + 1;
    }
    cursor.reach(node, size);
  }

  if (cursor.stage == STAGE.sum) {
    let piece = cursor.at;
    let member = cursor.member;
    let stored = cursor.count;
    let top = stored + cursor.pending;
    nextIndptr[0] = 0;
    while (piece < count && budget > 0) {
      const node = (member == 0 ? heads[piece] : member) - 1;
      member = following[node];
      const end = indptr[node + 1];
      budget -= 4 + end - indptr[node];
      for (let at = indptr[node]; at < end; at++) {
        const other = pieceOf[indices[at]];
        const sum = sums[other];
        const next = sum + values[at];
        nextIndices[top] = other;
        top += i32(reinterpret<u64>(sum) == 0) & i32(next > 0);
        sums[other] = next;
      }
      if (member != 0) continue;
      loops[piece] = sums[piece];
      for (; stored < top; stored++) {
        const other = nextIndices[stored];
        nextValues[stored] = sums[other];
        sums[other] = 0;
      }
      nextIndptr[++piece] = stored;
    }
    cursor.member = member;
    cursor.count = stored;
    cursor.pending = top - stored;
    cursor.reach(piece, count);
  }

  if (cursor.stage == STAGE.follow) {
    let node = cursor.at;
    for (; node < originals && budget > 0; node++, budget--)
      places[node] = pieceOf[isOriginal ? node : places[node]];
    cursor.reach(node, originals);
  }

  if (cursor.stage == STAGE.done) cursor.finish(report);
}
