// Refinement: within each community, nodes that are still alone join pieces. Every piece is connected.
import { Chunk } from "../base/chunk";
import { Span } from "../base/span";
import { Cursor, ROUNDING, communityAt, nodeAt, pieceAt } from "./records";

enum STAGE {
  separate,
  merge,
  done,
}

/** (1 + x/16)¹⁶ for x from −16 to 0, which stands for eˣ. The library's `exp` has a static table. */
function decay(x: f64): f64 {
  let power = 1 + x * 0.0625;
  power *= power;
  power *= power;
  power *= power;
  return power * power;
}

/** Whether a set has at least the expected weight of links to the rest of its community. */
function isWellConnected(cut: f64, mass: f64, whole: f64, baseline: f64): bool {
  return cut >= baseline * mass * (whole * (1 - ROUNDING) - mass);
}

/**
 * Gives each node the founder of its piece in `pieceOf`, for about `budget` steps a call, and counts the
 * merges. A node picks among the pieces that it would not lose by, with odds of about
 * exp(gain / `randomness`). It follows `leidenMove`. `lists` is working memory of size + 1.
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
  progress: Span<i32>,
  budget: i32,
  report: Span<f64>,
): void {
  const cursor = changetype<Cursor>(progress);
  const touched = lists;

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
    const sharpness = 1 / randomness;
    let place = cursor.at;
    for (; place < size && budget > 0; place++, budget -= 4) {
      const node = order[place];
      const alone = pieceAt(pieces, node);
      const own = labels[node];
      const whole = communityAt(communities, own).mass;
      const mass = alone.mass;
      if (alone.members > 1 || !isWellConnected(alone.cut, mass, whole, baseline)) continue;

      // Loops and links to other communities go to the node's own piece, which is never listed.
      let count = 0;
      alone.linked = 1;
      const end = indptr[node + 1];
      budget -= end - indptr[node];
      for (let at = indptr[node]; at < end; at++) {
        const other = indices[at];
        const founder = node ^ ((pieceOf[other] ^ node) & -i32(labels[other] == own));
        const piece = pieceAt(pieces, founder);
        const linked = piece.linked;
        touched[count] = founder;
        count += i32(reinterpret<u64>(linked) == 0);
        piece.linked = linked + values[at];
      }
      alone.linked = 0;

      // One pass draws the piece. The odds are relative to the best gain so far.
      const price = baseline * mass;
      let chosen = -1;
      let joined: f64 = 0;
      let best: f64 = 0;
      let odds: f64 = 0;
      for (let i = 0; i < count; i++) {
        const piece = pieceAt(pieces, touched[i]);
        const linked = piece.linked;
        piece.linked = 0;
        const gain = linked - price * piece.mass;
        const excess = (gain - best) * sharpness;
        if (excess <= -16 || gain < 0 || linked == 0) continue;
        if (!isWellConnected(piece.cut, piece.mass, whole, baseline)) continue;
        let share: f64 = 1;
        if (excess > 0) {
          odds = excess < 16 ? odds * decay(-excess) : 0;
          best = gain;
        } else share = decay(excess);
        odds += share;
        if (odds > share && cursor.uniform(seed) * odds >= share) continue;
        chosen = touched[i];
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
