// Searches of wide rows that screen every pair of two sets: the rows of a cell, or of two blocks.
import { Chunk } from "../base/chunk";
import { Span } from "../base/span";
import { SCREEN, SCREEN_QUERIES, SCREEN_REFERENCES, screenWidth } from "./layout";
import { insertNeighbour } from "./neighbours";
import { Sheet, estimateAll, takeQueries } from "./screen";
import { before, mayBeWithin, sift, startSearch } from "./wide";

/**
 * Gives each slot's query its nearest `count` among the members of the slot's cell, which are `members`
 * from starts[cell] up to starts[cell + 1]. Slots of one cell should be adjacent. A slot whose query is
 * −1 gets an empty list. With `skipsSelf`, a row is no neighbour of itself. With `isRough`, the
 * distances may be estimates. With `limits`, only members nearer than the slot's limit are listed, and
 * the places left over are −1 at that distance. Scratch: `wideScratchBytes`.
 * @optional limits
 */
export function scanCells(
  chunk: Chunk,
  values: Span<f64>,
  single: i32,
  records: Span<f32>,
  queryValues: Span<f64>,
  querySingle: i32,
  queryRecords: Span<f32>,
  columns: i32,
  unit: f64,
  queries: Span<i32>,
  cells: Span<i32>,
  starts: Span<i32>,
  members: Span<i32>,
  skipsSelf: i32,
  isRough: i32,
  limits: Span<f64>,
  count: i32,
  indices: Span<i32>,
  distances: Span<f64>,
  scratch: Span<i32>,
): void {
  const sheet = changetype<Sheet>(scratch);
  const search = startSearch(scratch, values, single, columns, unit, count);
  const width = screenWidth(columns);
  search.isRough = isRough;
  for (let slot = 0; slot < chunk.rows; slot++) {
    const limit = limits.given ? limits[slot] : Infinity;
    for (let at = slot * count; at < (slot + 1) * count; at++) {
      indices[at] = -1;
      distances[at] = limit;
    }
  }
  for (let first = 0, end = 1; first < chunk.rows; first = end++) {
    if (queries[first] < 0) continue;
    const cell = cells[first];
    while (end < min(chunk.rows, first + SCREEN_QUERIES) && cells[end] == cell && queries[end] >= 0)
      end++;
    const own = queries.from(first);
    takeQueries(sheet, queryRecords, columns, own, end - first);
    // Once all of a query's neighbours are copies of it, nothing can beat them.
    let isOpen = true;
    for (let from = starts[cell]; isOpen && from < starts[cell + 1]; from += SCREEN_REFERENCES) {
      const size = min(SCREEN_REFERENCES, starts[cell + 1] - from);
      const references = members.from(from);
      estimateAll(sheet, queryRecords, own, end - first, records, references, size, columns);
      isOpen = false;
      for (let slot = first; slot < end; slot++) {
        const query = queries[slot];
        const best = distances.from(slot * count);
        const error = queryRecords[query * width + SCREEN.queryError];
        search.ask(queryValues, querySingle, query);
        sift(
          search,
          sheet,
          sheet.estimates(slot - first),
          error,
          references,
          size,
          skipsSelf ? query : -1,
          0,
          indices.from(slot * count),
          best,
        );
        if (best[count - 1] > 0) isOpen = true;
      }
    }
  }
}

/**
 * One round of an exact search. A chunk is two blocks of `blockRows` slots, and every pair of rows across
 * them is offered to both lists. `pairs` has four numbers for each chunk: its two blocks of `members`,
 * and the places of those blocks in the lists of the round before. Scratch: `wideScratchBytes`.
 */
export function scanBlockPairs(
  chunk: Chunk,
  values: Span<f64>,
  single: i32,
  records: Span<f32>,
  columns: i32,
  unit: f64,
  members: Span<i32>,
  size: i32,
  blockRows: i32,
  pairs: Span<i32>,
  count: i32,
  oldIndices: Span<i32>,
  oldDistances: Span<f64>,
  indices: Span<i32>,
  distances: Span<f64>,
  scratch: Span<i32>,
): void {
  const sheet = changetype<Sheet>(scratch);
  const search = startSearch(scratch, values, single, columns, unit, count);
  const width = screenWidth(columns);
  const pair = pairs.from(2 * (chunk.start / blockRows));
  const entries = blockRows * count;
  for (let side = 0; side < 2; side++) {
    memory.copy(
      indices.from(side * entries).address,
      oldIndices.from(pair[2 + side] * entries).address,
      4 * entries,
    );
    memory.copy(
      distances.from(side * entries).address,
      oldDistances.from(pair[2 + side] * entries).address,
      8 * entries,
    );
  }
  const queries = members.from(pair[0] * blockRows);
  const references = members.from(pair[1] * blockRows);
  const queryCount = min(blockRows, size - pair[0] * blockRows);
  const referenceCount = min(blockRows, size - pair[1] * blockRows);
  if (referenceCount <= 0) return;

  const reaches = sheet.spare(0);
  for (let at = 0; at < blockRows; at++)
    reaches[at] = search.reach(distances.from(entries + at * count));
  for (let first = 0; first < queryCount; first += SCREEN_QUERIES) {
    const strip = min(SCREEN_QUERIES, queryCount - first);
    takeQueries(sheet, records, columns, queries.from(first), strip);
    estimateAll(
      sheet,
      records,
      queries.from(first),
      strip,
      records,
      references,
      referenceCount,
      columns,
    );
    for (let slot = first; slot < first + strip; slot++) {
      const query = queries[slot];
      const estimates = sheet.estimates(slot - first);
      const best = distances.from(slot * count);
      const error = records.splat(query * width + SCREEN.queryError);
      let reach = f32x4.splat(search.reach(best));
      for (let four = 0; four < referenceCount; four += 4) {
        const either = f32x4.add(f32x4.pmax(reach, reaches.vector(four)), error);
        let bits = mayBeWithin(estimates.vector(four), sheet.errors.vector(four), either);
        if (bits == 0) continue;
        for (bits &= before(four, referenceCount); bits != 0; bits &= bits - 1) {
          const at = four + ctz(bits);
          const theirs = distances.from(entries + at * count);
          if (best[count - 1] == 0 && theirs[count - 1] == 0) continue;
          const distance = search.distanceBetween(query, references[at]);
          if (distance < best[count - 1]) {
            insertNeighbour(indices.from(slot * count), best, count, references[at], distance);
            reach = f32x4.splat(search.reach(best));
          }
          if (distance < theirs[count - 1]) {
            insertNeighbour(indices.from(entries + at * count), theirs, count, query, distance);
            reaches[at] = search.reach(theirs);
          }
        }
      }
    }
  }
}
