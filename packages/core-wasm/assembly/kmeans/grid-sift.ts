// Finds nearest centroids on the 16-bit grid, with a row in each lane, and says when that is not sure enough.
// For narrow rows this takes a third of the instructions of `sift`, which gets the rows that are left.
import { insideLimit, slackFor, stepsPerUnit } from "./grid";
import { addProducts } from "./grid-bounds";
import { codeLength } from "./layout";
import { Span } from "../base/span";

/** Rows in a tile: two vectors of four. */
export const GRID_TILE: i32 = 8;

/** Entries that meet a tile together. Their six sums and the four running minima fill the registers. */
const GROUP: i32 = 3;

/** Above any real score, which is at most 1.5 times the squared radius. */
const NO_SCORE: i32 = 1 << 30;

/**
 * The centroids in scratch memory. A row's score for centroid c is ‖c‖²/2 − x·c, so an entry is half
 * the squared norm, the negated code and the index. The entries of a group are interleaved.
 */
@unmanaged
export class GridSieve {
  length: i32 = 0;
  /** The words of a code that are not all padding. */
  words: i32 = 0;
  groups: i32 = 0;
  /** The low bits of a score that are given over to its centroid's index. */
  indexMask: i32 = 0;
  limit: i32 = 0;
  slack: f32 = 0;
  /** The length of a step, rounded either way. */
  stepAbove: f32 = 0;
  stepBelow: f32 = 0;

  @inline
  get tile(): Span<i32> {
    return changetype<Span<i32>>(this).from(8);
  }

  @inline
  get entries(): Span<i32> {
    return this.tile.from(GRID_TILE * this.length);
  }

  @inline
  entry(index: i32): Span<i32> {
    return this.entries.from((index / GROUP) * GROUP * (this.words + 2) + (index % GROUP));
  }
}

/** There must be at least two centroids. */
export function prepareGridSieve(
  sieve: GridSieve,
  codes: Span<i32>,
  norms: Span<i32>,
  k: i32,
  columns: i32,
  ball: Span<f64>,
): void {
  const words = (columns + 1) >> 1;
  const step = 1 / stepsPerUnit(ball, columns);
  sieve.length = codeLength(columns);
  sieve.words = words;
  sieve.indexMask = -1 >>> clz(k - 1);
  sieve.limit = insideLimit(slackFor(columns));
  sieve.slack = f32(slackFor(columns));
  // If steps are too long for bounds in f32, no row is sure.
  sieve.stepAbove = step < 1e30 ? f32(step * 1.000001) : Infinity;
  sieve.stepBelow = step < 1e30 ? f32(step * 0.999999) : 0;
  let count = 0;
  for (let c = 0; c < k; c++) {
    // A centroid outside the ball has no upper bound. Entered twice, it ties with itself and is never sure.
    for (let copies = norms[c] < sieve.limit ? 1 : 2; copies > 0; copies--) {
      const entry = sieve.entry(count++);
      entry[0] = norms[c] >> 1;
      for (let i = 0; i < words; i++)
        entry[(i + 1) * GROUP] = i32x4.extract_lane(
          i16x8.neg(codes.splat(c * sieve.length + i)),
          0,
        );
      entry[(words + 1) * GROUP] = c;
    }
  }
  while (count % GROUP != 0) {
    const entry = sieve.entry(count++);
    entry[0] = NO_SCORE;
    for (let i = 1; i < words + 2; i++) entry[i * GROUP] = 0;
  }
  sieve.groups = count / GROUP;
}

/** Transposes the codes of four listed rows into one half of a tile. */
function gatherFour(codes: Span<i32>, length: i32, four: Span<i32>, half: Span<i32>): void {
  const a = codes.from(four[0] * length);
  const b = codes.from(four[1] * length);
  const c = codes.from(four[2] * length);
  const d = codes.from(four[3] * length);
  for (let i = 0; i < length; i += 4) {
    const lowAB = i32x4.shuffle(a.vector(i), b.vector(i), 0, 4, 1, 5);
    const highAB = i32x4.shuffle(a.vector(i), b.vector(i), 2, 6, 3, 7);
    const lowCD = i32x4.shuffle(c.vector(i), d.vector(i), 0, 4, 1, 5);
    const highCD = i32x4.shuffle(c.vector(i), d.vector(i), 2, 6, 3, 7);
    const target = half.from(i * GRID_TILE).address;
    v128.store(target, i64x2.shuffle(lowAB, lowCD, 0, 2));
    v128.store(target, i64x2.shuffle(lowAB, lowCD, 1, 3), 32);
    v128.store(target, i64x2.shuffle(highAB, highCD, 0, 2), 64);
    v128.store(target, i64x2.shuffle(highAB, highCD, 1, 3), 96);
  }
}

/** The grid distances that four scores stand for. */
function stepsOf(scores: v128, norms: v128): v128 {
  const squared = i32x4.max_s(i32x4.add(i32x4.add(scores, scores), norms), i32x4.splat(0));
  return f32x4.sqrt(f32x4.convert_i32x4_s(squared));
}

/** Writes four rows' verdicts, and returns a bit for each that is sure. */
function judge(
  sieve: GridSieve,
  best: v128,
  second: v128,
  norms: Span<i32>,
  four: Span<i32>,
  verdicts: Span<f32>,
): i32 {
  const own = i32x4(norms[four[0]], norms[four[1]], norms[four[2]], norms[four[3]]);
  const mask = i32x4.splat(sieve.indexMask);
  const slack = f32x4.splat(sieve.slack);
  const most = f32x4.add(stepsOf(v128.or(best, mask), own), slack);
  const least = f32x4.sub(stepsOf(v128.andnot(second, mask), own), slack);
  const above = f32x4.mul(most, f32x4.splat(sieve.stepAbove));
  const below = f32x4.mul(least, f32x4.splat(sieve.stepBelow));
  verdicts.setVector(0, v128.and(best, mask));
  verdicts.setVector(GRID_TILE, above);
  verdicts.setVector(2 * GRID_TILE, below);
  return i32x4.bitmask(v128.and(f32x4.lt(above, below), i32x4.lt_s(own, i32x4.splat(sieve.limit))));
}

/**
 * For eight listed rows, `verdicts` receives 8 winners (i32), 8 upper bounds on the distances to them
 * and 8 lower bounds on the distances to the rest. Returns a bit for each row whose verdict holds.
 */
export function siftOnGrid(
  codes: Span<i32>,
  norms: Span<i32>,
  list: Span<i32>,
  sieve: GridSieve,
  verdicts: Span<f32>,
): i32 {
  const tile = sieve.tile;
  gatherFour(codes, sieve.length, list, tile);
  gatherFour(codes, sieve.length, list.from(4), tile.from(4));
  const end = tile.from(GRID_TILE * sieve.words).address;
  const valueMask = i32x4.splat(~sieve.indexMask);
  let entry = sieve.entries.address;
  let bestLow = i32x4.splat(NO_SCORE);
  let bestHigh = bestLow;
  let secondLow = bestLow;
  let secondHigh = bestLow;
  for (let left = sieve.groups; left > 0; left--) {
    let aLow = v128.load32_splat(entry);
    let bLow = v128.load32_splat(entry, 4);
    let cLow = v128.load32_splat(entry, 8);
    let aHigh = aLow;
    let bHigh = bLow;
    let cHigh = cLow;
    let column = tile.address;
    do {
      const low = v128.load(column);
      const high = v128.load(column, 16);
      let pair = v128.load32_splat(entry, 12);
      aLow = addProducts(aLow, pair, low);
      aHigh = addProducts(aHigh, pair, high);
      pair = v128.load32_splat(entry, 16);
      bLow = addProducts(bLow, pair, low);
      bHigh = addProducts(bHigh, pair, high);
      pair = v128.load32_splat(entry, 20);
      cLow = addProducts(cLow, pair, low);
      cHigh = addProducts(cHigh, pair, high);
      entry += 12;
      column += 32;
    } while (column != end);
    let index = v128.load32_splat(entry, 12);
    aLow = v128.or(v128.and(aLow, valueMask), index);
    aHigh = v128.or(v128.and(aHigh, valueMask), index);
    secondLow = i32x4.min_s(secondLow, i32x4.max_s(bestLow, aLow));
    secondHigh = i32x4.min_s(secondHigh, i32x4.max_s(bestHigh, aHigh));
    bestLow = i32x4.min_s(bestLow, aLow);
    bestHigh = i32x4.min_s(bestHigh, aHigh);
    index = v128.load32_splat(entry, 16);
    bLow = v128.or(v128.and(bLow, valueMask), index);
    bHigh = v128.or(v128.and(bHigh, valueMask), index);
    secondLow = i32x4.min_s(secondLow, i32x4.max_s(bestLow, bLow));
    secondHigh = i32x4.min_s(secondHigh, i32x4.max_s(bestHigh, bHigh));
    bestLow = i32x4.min_s(bestLow, bLow);
    bestHigh = i32x4.min_s(bestHigh, bHigh);
    index = v128.load32_splat(entry, 20);
    cLow = v128.or(v128.and(cLow, valueMask), index);
    cHigh = v128.or(v128.and(cHigh, valueMask), index);
    secondLow = i32x4.min_s(secondLow, i32x4.max_s(bestLow, cLow));
    secondHigh = i32x4.min_s(secondHigh, i32x4.max_s(bestHigh, cHigh));
    bestLow = i32x4.min_s(bestLow, cLow);
    bestHigh = i32x4.min_s(bestHigh, cHigh);
    entry += 24;
  }
  return (
    judge(sieve, bestLow, secondLow, norms, list, verdicts) |
    (judge(sieve, bestHigh, secondHigh, norms, list.from(4), verdicts.from(4)) << 4)
  );
}
