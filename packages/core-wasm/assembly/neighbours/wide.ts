// Neighbours of wide dense rows: the screen rules out most pairs, and the others get their true distance.
//
// Every chunk sees all rows, as `values` and their `records` from `encodeScreen`. A chunk's own rows are
// slots, each with the list of one query. Lists hold row numbers, and −1 at a distance of Infinity where
// they are not full.
import { Span, addSquare, sumLanes } from "../base/span";
import { screenScratchWords } from "./layout";
import { insertNeighbour } from "./neighbours";
import { Sheet } from "./screen";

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
export class Search {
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

export function startSearch(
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

/** A bit for each of four estimates whose lower bound lies within `reach`. The query's error may be added to either. */
export function mayBeWithin(estimates: v128, errors: v128, reach: v128): i32 {
  const limit = f32x4.add(reach, errors);
  return i32x4.bitmask(f32x4.lt(estimates, f32x4.mul(limit, limit)));
}

/** A bit for each of four estimates that lies within `reach` as it stands, or is not sharp. */
function isWithinOrBlunt(estimates: v128, errors: v128, reach: v128): i32 {
  const limit = f32x4.pmax(reach, f32x4.mul(errors, f32x4.splat(1.001 / sqrt(SHARP))));
  return i32x4.bitmask(f32x4.le(estimates, f32x4.mul(limit, limit)));
}

/** The bits of the four places from `first` that lie before `count`. */
export function before(first: i32, count: i32): i32 {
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
export function sift(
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
  const isRough = search.isRough;
  const ownError = f32x4.splat(error);
  let reach = f32x4.splat(search.reach(best));
  for (let first = 0; first < size; first += 4) {
    const four = estimates.vector(first);
    const errors = f32x4.add(ownError, sheet.errors.vector(first));
    let bits = mayBeWithin(four, errors, reach);
    if (isRough) bits &= isWithinOrBlunt(four, errors, reach);
    if (bits == 0) continue;
    if (best[count - 1] == 0) return;
    for (bits &= before(first, size); bits != 0; bits &= bits - 1) {
      const at = first + ctz(bits);
      const reference = references[at];
      if (reference == self) continue;
      const distance = search.measure(reference, estimates[at], error + sheet.errors[at]);
      if (distance >= best[count - 1]) continue;
      insertNeighbour(list, best, count, reference | mark, distance);
      reach = f32x4.splat(search.reach(best));
    }
  }
}
