// Neighbours of wide dense rows: the screen rules out most pairs, and the others get their true distance.
//
// Every chunk sees all rows, as `values` and their `records` from `encodeScreen`. A chunk's own rows are
// slots, each with the list of one query. Lists hold row numbers, and −1 at a distance of Infinity where
// they are not full.
import { Chunk } from "../base/chunk";
import { Span, addSquare, sumLanes } from "../base/span";
import {
  FRESH,
  SCREEN,
  SCREEN_QUERIES,
  SCREEN_REFERENCES,
  screenScratchWords,
  screenWidth,
} from "./layout";
import { insertNeighbour } from "./neighbours";
import { Sheet, estimateAll, estimateOne, takeQueries } from "./screen";

function squaredGap<A extends number, B extends number>(a: Span<A>, b: Span<B>, columns: i32): f64 {
  let sum0 = f64x2.splat(0);
  let sum1 = sum0;
  let sum2 = sum0;
  let sum3 = sum0;
  for (; columns >= 8; columns -= 8) {
    sum0 = addSquare(sum0, a.pair(0), b.pair(0));
    sum1 = addSquare(sum1, a.pair(2), b.pair(2));
    sum2 = addSquare(sum2, a.pair(4), b.pair(4));
    sum3 = addSquare(sum3, a.pair(6), b.pair(6));
    a = a.from(8);
    b = b.from(8);
  }
  let sum = sumLanes(f64x2.add(f64x2.add(sum0, sum1), f64x2.add(sum2, sum3)));
  for (let j = 0; j < columns; j++) sum += (f64(a[j]) - f64(b[j])) * (f64(a[j]) - f64(b[j]));
  return sum;
}

/**
 * An estimate is sharp if the rounding error is under a tenth of the distance. That error points in a
 * random direction, so over hundreds of columns it moves the distance by well under 1%.
 */
const SHARP: f32 = 0.01;

/** What a search needs at every step. It lives in the scratch, after the sheet. */
@unmanaged
class Search {
  unit: f64 = 0;
  values: usize = 0;
  single: i32 = 0;
  columns: i32 = 0;
  count: i32 = 0;
  /** Whether a sharp estimate may stand in for a distance. */
  isRough: i32 = 0;
  /** The present query's values, and whether `query` holds them yet. */
  source: usize = 0;
  sourceIsSingle: i32 = 0;
  isHeld: i32 = 0;

  /** The present query as f64, which saves converting it for each distance. */
  @inline
  get query(): Span<f64> {
    return changetype<Span<f64>>(changetype<usize>(this) + 48);
  }

  ask(values: Span<f64>, single: i32, row: i32): void {
    this.source = single
      ? values.as<f32>().from(row * this.columns).address
      : values.from(row * this.columns).address;
    this.sourceIsSingle = single;
    this.isHeld = 0;
  }

  private hold(): void {
    this.isHeld = 1;
    const columns = this.columns;
    const query = this.query;
    if (!this.sourceIsSingle) {
      memory.copy(query.address, this.source, 8 * columns);
      return;
    }
    const source = changetype<Span<f32>>(this.source);
    let j = 0;
    for (; j + 2 <= columns; j += 2) query.setVector(j, source.pair(j));
    if (j < columns) query[j] = source[j];
  }

  /** The squared distance to a row, or in a rough search the estimate if the rounding `error` is small beside it. */
  @inline
  measure(row: i32, estimate: f32, error: f32): f64 {
    const isSharp = this.isRough && error * error < SHARP * estimate;
    return isSharp ? f64(estimate) / this.unit / this.unit : this.distanceTo(row);
  }

  distanceTo(row: i32): f64 {
    if (!this.isHeld) this.hold();
    const columns = this.columns;
    return this.single
      ? squaredGap<f64, f32>(
          this.query,
          changetype<Span<f32>>(this.values).from(row * columns),
          columns,
        )
      : squaredGap<f64, f64>(
          this.query,
          changetype<Span<f64>>(this.values).from(row * columns),
          columns,
        );
  }

  /** The same bits as `distanceTo`, for a row that is met too seldom to be worth holding. */
  distanceBetween(a: i32, b: i32): f64 {
    const columns = this.columns;
    const singles = changetype<Span<f32>>(this.values);
    const doubles = changetype<Span<f64>>(this.values);
    return this.single
      ? squaredGap<f32, f32>(singles.from(a * columns), singles.from(b * columns), columns)
      : squaredGap<f64, f64>(doubles.from(a * columns), doubles.from(b * columns), columns);
  }

  /** The distance that a new neighbour must beat, in the screen's units and rounded up. */
  @inline
  reach(best: Span<f64>): f32 {
    return f32(1.000001 * this.unit * sqrt(best[this.count - 1]));
  }
}

function startSearch(
  scratch: Span<i32>,
  values: Span<f64>,
  single: i32,
  columns: i32,
  unit: f64,
  count: i32,
): Search {
  const search = changetype<Search>(scratch.from(screenScratchWords(columns)));
  search.unit = unit;
  search.values = values.address;
  search.single = single;
  search.columns = columns;
  search.count = count;
  search.isRough = 0;
  return search;
}

/** A bit for each of four estimates whose lower bound lies within `reach`, which includes the query's error. */
function mayBeWithin(estimates: v128, errors: v128, reach: v128): i32 {
  const limit = f32x4.add(reach, errors);
  return i32x4.bitmask(f32x4.lt(estimates, f32x4.mul(limit, limit)));
}

/** The bits of the four places from `first` that lie before `count`. */
function before(first: i32, count: i32): i32 {
  return first + 4 <= count ? 15 : (1 << (count - first)) - 1;
}

/**
 * A value that over `wanted` of the estimates do not exceed, or −Infinity if there are too few to tell.
 * It is taken from the minima of interleaved groups, which needs no branches.
 */
function likelyLimit(estimates: Span<f32>, count: i32, wanted: i32, minima: Span<f32>): f32 {
  const groups = (2 * wanted + 5) & ~3;
  if (groups > 256 || groups > count) return -Infinity;
  for (let group = 0; group < groups; group += 4) {
    let least = estimates.vector(group);
    for (let at = group + groups; at + 4 <= count; at += groups)
      least = f32x4.pmin(least, estimates.vector(at));
    minima.setVector(group, least);
  }
  let limit = f32x4.splat(Infinity);
  for (let group = 0; group < groups; group += 4) {
    const own = minima.vector(group);
    let rank = i32x4.splat(0);
    for (let other = 0; other < groups; other++)
      rank = i32x4.sub(rank, f32x4.le(minima.splat(other), own));
    limit = f32x4.pmin(limit, v128.bitselect(own, limit, i32x4.gt_s(rank, i32x4.splat(wanted))));
  }
  limit = f32x4.pmin(limit, i64x2.shuffle(limit, limit, 1, 0));
  return min(f32x4.extract_lane(limit, 0), f32x4.extract_lane(limit, 1));
}

/** Offers the present query the references that its row of estimates cannot rule out, but for `self`. */
function sift(
  search: Search,
  sheet: Sheet,
  estimates: Span<f32>,
  error: f32,
  references: Span<i32>,
  size: i32,
  self: i32,
  mark: i32,
  list: Span<i32>,
  best: Span<f64>,
): void {
  const count = search.count;
  // An empty list first takes the likeliest references, so that few are measured only to be displaced.
  if (best[count - 1] == Infinity) {
    const limit = f32x4.splat(likelyLimit(estimates, size, count, sheet.spare(5)));
    for (let first = 0; first < size; first += 4) {
      let bits = i32x4.bitmask(f32x4.le(estimates.vector(first), limit)) & before(first, size);
      for (; bits != 0; bits &= bits - 1) {
        const at = first + ctz(bits);
        const estimate = estimates[at];
        estimates[at] = Infinity;
        if (references[at] == self) continue;
        const distance = search.measure(references[at], estimate, error + sheet.errors[at]);
        if (distance < best[count - 1])
          insertNeighbour(list, best, count, references[at] | mark, distance);
      }
    }
  }
  let reach = f32x4.splat(search.reach(best) + error);
  for (let first = 0; first < size; first += 4) {
    let bits = mayBeWithin(estimates.vector(first), sheet.errors.vector(first), reach);
    if (bits == 0) continue;
    if (best[count - 1] == 0) return;
    for (bits &= before(first, size); bits != 0; bits &= bits - 1) {
      const at = first + ctz(bits);
      const reference = references[at];
      if (reference == self) continue;
      const distance = search.measure(reference, estimates[at], error + sheet.errors[at]);
      if (distance >= best[count - 1]) continue;
      insertNeighbour(list, best, count, reference | mark, distance);
      reach = f32x4.splat(search.reach(best) + error);
    }
  }
}

/**
 * Gives each slot's query its nearest `count` among the members of the slot's cell, which are `members`
 * from starts[cell] up to starts[cell + 1]. Slots of one cell should be adjacent. A slot whose query is
 * −1 gets an empty list. With `skipsSelf`, a row is no neighbour of itself. With `isRough`, the
 * distances may be estimates. Scratch: `wideScratchBytes`.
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
  count: i32,
  indices: Span<i32>,
  distances: Span<f64>,
  scratch: Span<i32>,
): void {
  const sheet = changetype<Sheet>(scratch);
  const search = startSearch(scratch, values, single, columns, unit, count);
  const width = screenWidth(columns);
  search.isRough = isRough;
  for (let at = 0; at < chunk.rows * count; at++) {
    indices[at] = -1;
    distances[at] = Infinity;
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
 * neighbours. `links` has `degree` places for each of the `rows` rows, filled up with −1. A path counts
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
      for (let j = 0; j < degree; j++) {
        const link = theirs[j];
        if (link < 0) break;
        if ((link | isFresh) & FRESH) length = addUnseen(seen, link & ~FRESH, visited, length);
      }
    }
    const record = records.from(query * width);
    for (let from = known; from < length; from += SCREEN_REFERENCES) {
      const size = min(SCREEN_REFERENCES, length - from);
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

/** Replaces the distances in each slot's list by the true ones, and sorts it again. Scratch: `wideScratchBytes`. */
export function measureLists(
  chunk: Chunk,
  values: Span<f64>,
  single: i32,
  columns: i32,
  queries: Span<i32>,
  count: i32,
  indices: Span<i32>,
  distances: Span<f64>,
  scratch: Span<i32>,
): void {
  const search = startSearch(scratch, values, single, columns, 1, count);
  for (let slot = 0; slot < chunk.rows; slot++) {
    const list = indices.from(slot * count);
    search.ask(values, single, queries[slot]);
    for (let i = 0; i < count && list[i] >= 0; i++) {
      const row = list[i] & ~FRESH;
      insertNeighbour(list, distances.from(slot * count), i + 1, row, search.distanceTo(row));
    }
  }
}
