// The links that NN-descent follows, and the merging of lists. Lists here have at most `SHORT_LIST` entries.
import { Chunk } from "../base/chunk";
import { Span } from "../base/span";
import { FRESH } from "./layout";
import { insertNeighbour } from "./neighbours";

/** Whether the list has this row, marked or not. */
function has(list: Span<i32>, count: i32, row: i32): bool {
  const wanted = i32x4.splat(row | FRESH);
  const mark = i32x4.splat(FRESH);
  let matches = i32x4.splat(0);
  let i = 0;
  for (; i + 4 <= count; i += 4)
    matches = v128.or(matches, i32x4.eq(v128.or(list.vector(i), mark), wanted));
  let found = i32(v128.any_true(matches));
  for (; i < count; i++) found |= i32((list[i] | FRESH) == (row | FRESH));
  return found != 0;
}

/**
 * Copies each slot's list to `oneSided`, with −1 for the neighbours that list the slot's query in turn.
 * `lists` are those of all slots, and `slots` has each row's slot.
 */
export function findOneSided(
  chunk: Chunk,
  queries: Span<i32>,
  slots: Span<i32>,
  count: i32,
  lists: Span<i32>,
  oneSided: Span<i32>,
): void {
  for (let slot = 0; slot < chunk.rows; slot++) {
    const own = lists.from((chunk.start + slot) * count);
    for (let i = 0; i < count; i++) {
      const entry = own[i];
      const isMutual =
        entry >= 0 && has(lists.from(slots[entry & ~FRESH] * count), count, queries[slot]);
      oneSided[slot * count + i] = entry | -i32(isMutual);
    }
  }
}

/** Appends the entries whose mark, once `added` is set, is `wanted`. Returns the new length. */
function append(
  entries: Span<i32>,
  count: i32,
  added: i32,
  wanted: i32,
  links: Span<i32>,
  length: i32,
): i32 {
  for (let i = 0; i < count && entries[i] >= 0; i++) {
    const link = entries[i] | added;
    if ((link & FRESH) == wanted) links[length++] = link;
  }
  return length;
}

/**
 * Gives each row 2 × `count` links: the entries of its slot's list and of its row of `reverse`. The
 * `FRESH` ones come first, and −1 fills the rest. A row whose slot is −1 has none.
 */
export function joinLinks(
  chunk: Chunk,
  slots: Span<i32>,
  count: i32,
  lists: Span<i32>,
  reverse: Span<i32>,
  allAreFresh: i32,
  links: Span<i32>,
): void {
  const added = allAreFresh ? FRESH : 0;
  for (let row = 0; row < chunk.rows; row++) {
    const own = links.from(2 * row * count);
    let length = 0;
    for (let wanted = FRESH; wanted >= added && slots[row] >= 0; wanted -= FRESH) {
      length = append(lists.from(slots[row] * count), count, added, wanted, own, length);
      length = append(reverse.from(row * count), count, added, wanted, own, length);
    }
    for (; length < 2 * count; length++) own[length] = -1;
  }
}

/**
 * Offers each slot's list the entries of other lists of the same length: those named by `picks`, from
 * starts[slot] up to starts[slot + 1]. The entries that it takes are marked `FRESH`.
 */
export function mergeLists(
  chunk: Chunk,
  starts: Span<i32>,
  picks: Span<i32>,
  otherIndices: Span<i32>,
  otherDistances: Span<f64>,
  count: i32,
  indices: Span<i32>,
  distances: Span<f64>,
): void {
  for (let slot = 0; slot < chunk.rows; slot++) {
    const list = indices.from(slot * count);
    const best = distances.from(slot * count);
    for (let i = starts[chunk.start + slot]; i < starts[chunk.start + slot + 1]; i++) {
      for (let at = picks[i] * count, end = at + count; at < end; at++) {
        if (otherIndices[at] < 0 || otherDistances[at] >= best[count - 1]) break;
        if (!has(list, count, otherIndices[at]))
          insertNeighbour(list, best, count, otherIndices[at] | FRESH, otherDistances[at]);
      }
    }
  }
}
