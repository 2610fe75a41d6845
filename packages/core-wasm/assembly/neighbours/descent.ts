// NN-descent on the lists of wide rows.
import { Chunk } from "../base/chunk";
import { Span } from "../base/span";
import { FRESH, SCREEN, SCREEN_REFERENCES, screenWidth } from "./layout";
import { insertNeighbour } from "./neighbours";
import { Sheet, estimateOne, prefetch } from "./screen";
import { sift, startSearch } from "./wide";

function setBit(bits: Span<i32>, at: i32): void {
  bits[at >> 5] |= 1 << at;
}

function flipBit(bits: Span<i32>, at: i32): void {
  bits[at >> 5] ^= 1 << at;
}

/** Lists the row and marks it as seen, unless it is marked already. Returns the list's new length. */
function addUnseen(seen: Span<i32>, row: i32, list: Span<i32>, length: i32): i32 {
  const word = seen[row >> 5];
  seen[row >> 5] = word | (1 << row);
  list[length] = row;
  return length + (~(word >> row) & 1);
}

/**
 * One round of NN-descent (Dong, Charikar and Li, 2011): offers each slot's query the neighbours of its
 * neighbours. `links` has `degree` places for each of the `rows` rows, as `joinLinks` fills them. A path counts
 * only if one of its two links is `FRESH`, and the lists come back with their new entries so marked.
 * The members of a slot's cell, as for `scanCells`, are not offered again. `found` counts the new entries, whose distances may be estimates.
 * Scratch: `wideScratchBytes`, then degree × (degree + 1) + count + 2 words, and a bit for each row.
 */
export function descend(
  chunk: Chunk,
  values: Span<f64>,
  single: i32,
  records: Span<f32>,
  columns: i32,
  unit: f64,
  rows: i32,
  links: Span<i32>,
  degree: i32,
  queries: Span<i32>,
  cells: Span<i32>,
  starts: Span<i32>,
  members: Span<i32>,
  count: i32,
  indices: Span<i32>,
  distances: Span<f64>,
  found: Span<f64>,
  scratch: Span<i32>,
): void {
  const sheet = changetype<Sheet>(scratch);
  const search = startSearch(scratch, values, single, columns, unit, count);
  const width = screenWidth(columns);
  search.isRough = 1;
  const visited = search.query.from(columns).as<i32>();
  const seen = visited.from(degree * (degree + 1) + count + 2);
  seen.clear((rows + 31) >> 5);
  let fresh = 0;
  for (let slot = 0; slot < chunk.rows; slot++) {
    const cell = cells[slot];
    if (slot == 0 || cell != cells[slot - 1]) {
      if (slot > 0)
        for (let at = starts[cells[slot - 1]]; at < starts[cells[slot - 1] + 1]; at++)
          flipBit(seen, members[at]);
      for (let at = starts[cell]; at < starts[cell + 1]; at++) setBit(seen, members[at]);
    }
    const query = queries[slot];
    const list = indices.from(slot * count);
    const best = distances.from(slot * count);
    let known = addUnseen(seen, query, visited, 0);
    for (let i = 0; i < count && list[i] >= 0; i++)
      known = addUnseen(seen, (list[i] &= ~FRESH), visited, known);

    let length = known;
    const own = links.from(query * degree);
    for (let i = 0; i < degree && own[i] >= 0 && best[count - 1] > 0; i++) {
      const middle = own[i] & ~FRESH;
      const theirs = links.from(middle * degree);
      const isFresh = own[i] & FRESH;
      if (isFresh) length = addUnseen(seen, middle, visited, length);
      const least = isFresh ? 0 : FRESH;
      for (let j = 0; j < degree && theirs[j] >= least; j++)
        length = addUnseen(seen, theirs[j] & ~FRESH, visited, length);
    }
    const record = records.from(query * width);
    for (let from = known; from < length; from += SCREEN_REFERENCES) {
      const size = min(SCREEN_REFERENCES, length - from);
      prefetch(sheet, records.as<i32>(), width, visited.from(from), size);
      estimateOne(sheet, record, records, visited.from(from), size, columns);
      search.ask(values, single, query);
      sift(
        search,
        sheet,
        sheet.estimates(0),
        record[SCREEN.queryError],
        visited.from(from),
        size,
        -1,
        FRESH,
        list,
        best,
      );
    }
    for (let i = 0; i < length; i++) flipBit(seen, visited[i]);
    for (let i = 0; i < count; i++) fresh += i32(list[i] >= FRESH);
  }
  found[0] = fresh;
}

/** An estimate that exceeds a squared distance by this factor is taken to be farther. See `SHARP`. */
const SURELY_FARTHER: f64 = 1.02;

/**
 * Gives each query the nearest `count` entries of a rough list, at their true distances. `picks` says
 * which list, and each has `width` entries. Scratch: `wideScratchBytes`.
 */
export function measureLists(
  chunk: Chunk,
  values: Span<f64>,
  single: i32,
  columns: i32,
  queries: Span<i32>,
  picks: Span<i32>,
  width: i32,
  roughIndices: Span<i32>,
  roughDistances: Span<f64>,
  count: i32,
  indices: Span<i32>,
  distances: Span<f64>,
  scratch: Span<i32>,
): void {
  const sheet = changetype<Sheet>(scratch);
  const search = startSearch(scratch, values, single, columns, 1, count);
  const rows = sheet.spare(0).as<i32>();
  for (let slot = 0; slot < chunk.rows; slot++) {
    const list = indices.from(slot * count);
    const best = distances.from(slot * count);
    const offered = roughIndices.from(picks[slot] * width);
    const estimates = roughDistances.from(picks[slot] * width);
    const limit = SURELY_FARTHER * estimates[count - 1];
    let length = 0;
    for (; length < width && offered[length] >= 0 && estimates[length] <= limit; length++)
      rows[length] = offered[length] & ~FRESH;
    prefetch(sheet, values.as<i32>(), single ? columns : 2 * columns, rows, length);
    search.ask(values, single, queries[slot]);
    for (let i = 0; i < length; i++) {
      const distance = search.distanceTo(rows[i]);
      if (i < count || distance < best[count - 1])
        insertNeighbour(list, best, min(i + 1, count), rows[i], distance);
    }
    for (let i = length; i < count; i++) {
      list[i] = -1;
      best[i] = Infinity;
    }
  }
}
