// Refinement: within each community, nodes that are still alone join pieces. Every piece is connected.
import { Chunk } from "../base/chunk";
import { Span } from "../base/span";
import { Cursor, ROUNDING, communityAt, nodeAt, pieceAt } from "./records";

enum STAGE {
  separate,
  merge,
  done,
}

/** The natural logarithm within 0.06, from a float's bits. The library's has a static table. */
function roughLog(x: f32): f32 {
  return f32(reinterpret<i32>(x) - 0x3f800000) * f32(Math.LN2 / 8388608);
}

/** Roughly a Gumbel variate. The greatest of some numbers, each plus one of these, is a draw with odds eˣ. */
function gumbel(uniform: f64): f64 {
  return -roughLog(-roughLog(f32(uniform)));
}

/** Whether a set has at least the expected weight of links to the rest of its community. */
function isWellConnected(cut: f64, mass: f64, whole: f64, baseline: f64): bool {
  return cut >= baseline * mass * (whole * (1 - ROUNDING) - mass);
}

/**
 * Gives each node the founder of its piece in `pieceOf`, for about `budget` steps a call, and counts the
 * merges. A node picks among the pieces that it would not lose by, with odds of about
 * exp(gain / `randomness`). It follows `leidenMove`. `lists` and `ahead` are working memory of size.
 */
export function leidenRefine(
  chunk: Chunk,
  size: i32,
  indptr: Span<i32>,
  indices: Span<i32>,
  values: Span<f64>,
  masses: Span<f64>,
  labels: Span<i32>,
  baseline: f64,
  randomness: f64,
  seed: u32,
  nodes: Span<f64>,
  communities: Span<f64>,
  order: Span<i32>,
  pieces: Span<f64>,
  pieceOf: Span<i32>,
  lists: Span<i32>,
  ahead: Span<f64>,
  progress: Span<i32>,
  budget: i32,
  report: Span<f64>,
): void {
  const cursor = changetype<Cursor>(progress);
  // The piece at the end of each link of the node being visited.
  const reached = lists;

  if (cursor.stage == STAGE.separate) {
    let node = cursor.at;
    for (; node < size && budget > 0; node++, budget--) {
      const piece = pieceAt(pieces, node);
      piece.linked = 0;
      piece.mass = masses[node];
      piece.cut = nodeAt(nodes, node).inside;
      piece.members = 1;
      pieceOf[node] = node;
    }
    cursor.reach(node, size);
  }

  if (cursor.stage == STAGE.merge) {
    let place = cursor.at;
    for (; place < size && budget > 0; place++, budget -= 4) {
      const node = order[place];
      const alone = pieceAt(pieces, node);
      const own = labels[node];
      const whole = communityAt(communities, own).mass;
      const mass = alone.mass;
      if (alone.members > 1 || !isWellConnected(alone.cut, mass, whole, baseline)) continue;

      // Loops and links to other communities go to the node's own piece, which is no choice.
      const others = indices.from(indptr[node]);
      const weights = values.from(indptr[node]);
      const count = indptr[node + 1] - indptr[node];
      budget -= count;
      for (let i = 0; i < count; i++)
        reached[i] = node ^ ((pieceOf[others[i]] ^ node) & -i32(labels[others[i]] == own));
      for (let i = 0; i < count; i++) ahead[i] = pieceAt(pieces, reached[i]).mass;
      for (let i = 0; i < count; i++) pieceAt(pieces, reached[i]).linked += weights[i];
      alone.linked = 0;

      const price = baseline * mass;
      let chosen = -1;
      let joined: f64 = 0;
      let best: f64 = -Infinity;
      for (let i = 0; i < count; i++) {
        const piece = pieceAt(pieces, reached[i]);
        const linked = piece.linked;
        piece.linked = 0;
        const gain = linked - price * ahead[i];
        const score = gain + randomness * gumbel(cursor.uniform(seed));
        if (!(i32(score > best) & i32(gain >= 0) & i32(linked > 0))) continue;
        if (!isWellConnected(piece.cut, piece.mass, whole, baseline)) continue;
        best = score;
        chosen = reached[i];
        joined = linked;
      }
      if (chosen < 0) continue;
      const piece = pieceAt(pieces, chosen);
      piece.mass += mass;
      piece.cut += alone.cut - 2 * joined;
      piece.members++;
      pieceOf[node] = chosen;
      cursor.count++;
    }
    cursor.reach(place, size);
  }

  if (cursor.stage == STAGE.done) cursor.finish(report);
}
