// Estimates of the distances between wide rows, from 8-bit codes.
//
// By the triangle inequality, the distance between two rounded rows less both rounding errors is a
// true lower bound. So the screen only saves exact distances: poor codes cost time, never accuracy.
// A query has 7 bits, with which relaxed SIMD's dot product is exact. The plain build widens the same
// codes to 16 bits, so both builds find the same integers.
//
// The relaxed build adds up in 16-bit lanes, which may wrap on the way but end in range. The instruction
// that adds up in 32 bits is a single one only with AVX-VNNI, and elsewhere on x86 is slower than plain SIMD.
import { Span, sumEach } from "../base/span";
import {
  SCREEN,
  SCREEN_QUERIES,
  SEGMENT,
  SHEET_STRIDE,
  screenCodeWords,
  screenWidth,
} from "./layout";

/** How many vectors 16 codes take in this build. */
const SPREAD: i32 = ASC_FEATURE_RELAXED_SIMD ? 1 : 2;

/** sum + the products of a vector of a reference's codes and one of a query's. */
function addProducts(sum: v128, reference: v128, query: v128): v128 {
  if (ASC_FEATURE_RELAXED_SIMD)
    return i16x8.add(sum, i16x8.relaxed_dot_i8x16_i7x16_s(reference, query));
  return i32x4.add(sum, i32x4.dot_i16x8_s(reference, query));
}

/** What a segment's sum starts from, given where the reference's record has that. */
function startOfSum(start: Span<f32>): v128 {
  return ASC_FEATURE_RELAXED_SIMD ? start.vector(0) : i32x4.splat(0);
}

/** The totals of four sums of `addProducts`. */
function totalsOf(a: v128, b: v128, c: v128, d: v128): v128 {
  if (!ASC_FEATURE_RELAXED_SIMD) return sumEach(a, b, c, d);
  return sumEach(
    i32x4.extadd_pairwise_i16x8_s(a),
    i32x4.extadd_pairwise_i16x8_s(b),
    i32x4.extadd_pairwise_i16x8_s(c),
    i32x4.extadd_pairwise_i16x8_s(d),
  );
}

/** Stores 16 codes as this build multiplies them, in vectors `stride` words apart. Returns the next place. */
function spread(codes: v128, target: Span<i32>, stride: i32): Span<i32> {
  if (ASC_FEATURE_RELAXED_SIMD) {
    target.setVector(0, codes);
  } else {
    target.setVector(0, i16x8.extend_low_i8x16_s(codes));
    target.setVector(stride, i16x8.extend_high_i8x16_s(codes));
  }
  return target.from(SPREAD * stride);
}

/** A query's codes are halved, rounding down. For relaxed SIMD they are also raised by 64, to lie from 0 to 127. */
function spreadQuery(record: Span<f32>, words: i32, target: Span<i32>, stride: i32): void {
  for (let word = 0; word < words; word += 4) {
    const halved = i8x16.shr_s(record.vector(SCREEN.codes + word), 1);
    target = spread(
      i8x16.add(halved, i8x16.splat(ASC_FEATURE_RELAXED_SIMD ? 64 : 0)),
      target,
      stride,
    );
  }
}

/** Four squared distances between the rounded rows, from the dot products of their codes. */
function toEstimates(dots: v128, query: Span<f32>, norms: v128, scales: v128, sums: v128): v128 {
  const products = f32x4.convert_i32x4_s(i32x4.add(i32x4.shl(dots, 2), sums));
  const twice = f32x4.mul(f32x4.mul(products, scales), query.splat(SCREEN.scale));
  return f32x4.sub(f32x4.add(norms, query.splat(SCREEN.querySquaredNorm)), twice);
}

/** The scratch of one comparison, whose size `screenScratchWords` gives. */
@unmanaged
export class Sheet {
  /** A row for each query. Up to the next multiple of 4, the last reference is repeated. */
  @inline
  estimates(query: i32): Span<f32> {
    return changetype<Span<f32>>(this).from(query * SHEET_STRIDE);
  }

  /** Each reference's rounding error. */
  @inline
  get errors(): Span<f32> {
    return this.estimates(SCREEN_QUERIES);
  }

  /** Working memory: five rows, and then 256 words. Row 0 is the caller's, and the others last for one call. */
  @inline
  spare(row: i32): Span<f32> {
    return this.estimates(SCREEN_QUERIES + 1 + row);
  }

  @inline
  get codes(): Span<i32> {
    return this.spare(5).from(256).as<i32>();
  }
}

/** Readies the listed queries for `estimateAll`, interleaved in pairs. An odd one out is repeated. */
export function takeQueries(
  sheet: Sheet,
  records: Span<f32>,
  columns: i32,
  list: Span<i32>,
  count: i32,
): void {
  const width = screenWidth(columns);
  const words = screenCodeWords(columns);
  const length = SPREAD * words;
  for (let i = 0; i < count || (i & 1) != 0; i++) {
    const target = sheet.codes.from((4 + (i & ~1)) * length + 4 * (i & 1));
    spreadQuery(records.from(list[min(i, count - 1)] * width), words, target, 8);
  }
}

/** Fills the sheet for the queries that it has taken and the listed references, in register tiles of 2 × 4. */
export function estimateAll(
  sheet: Sheet,
  queryRecords: Span<f32>,
  queries: Span<i32>,
  queryCount: i32,
  records: Span<f32>,
  references: Span<i32>,
  count: i32,
  columns: i32,
): void {
  const width = screenWidth(columns);
  const words = screenCodeWords(columns);
  const length = SPREAD * words;
  const tile = sheet.codes;
  const tileEnd = tile.from(4 * length).address;
  const facts = sheet.spare(5);
  const starts = sheet.spare(1);
  for (let first = 0; first < count; first += 4) {
    for (let lane = 0; lane < 4; lane++) {
      const record = records.from(references[min(first + lane, count - 1)] * width);
      let target = tile.from(4 * lane);
      for (let word = 0; word < words; word += 4)
        target = spread(record.vector(SCREEN.codes + word), target, 16);
      for (let word = SCREEN.codes + words, to = 4 * lane; word < width; word += 4, to += 16)
        starts.setVector(to, record.vector(word));
      facts[lane] = record[SCREEN.squaredNorm];
      facts[4 + lane] = record[SCREEN.scale];
      facts.as<i32>()[8 + lane] = record.as<i32>()[SCREEN.sum];
      sheet.errors[first + lane] = record[SCREEN.error];
    }
    let pair = tileEnd;
    for (let query = 0; query < queryCount; query += 2) {
      let dotsA = i32x4.splat(0);
      let dotsB = dotsA;
      let at = tile.address;
      for (let start = starts; at != tileEnd; start = start.from(16)) {
        const end = at + min(tileEnd - at, usize(16 * SPREAD * SEGMENT));
        let a0 = startOfSum(start);
        let a1 = startOfSum(start.from(4));
        let a2 = startOfSum(start.from(8));
        let a3 = startOfSum(start.from(12));
        let b0 = a0;
        let b1 = a1;
        let b2 = a2;
        let b3 = a3;
        do {
          const a = v128.load(pair);
          const b = v128.load(pair, 16);
          let codes = v128.load(at);
          a0 = addProducts(a0, codes, a);
          b0 = addProducts(b0, codes, b);
          codes = v128.load(at, 16);
          a1 = addProducts(a1, codes, a);
          b1 = addProducts(b1, codes, b);
          codes = v128.load(at, 32);
          a2 = addProducts(a2, codes, a);
          b2 = addProducts(b2, codes, b);
          codes = v128.load(at, 48);
          a3 = addProducts(a3, codes, a);
          b3 = addProducts(b3, codes, b);
          pair += 32;
          at += 64;
        } while (at != end);
        dotsA = i32x4.add(dotsA, totalsOf(a0, a1, a2, a3));
        dotsB = i32x4.add(dotsB, totalsOf(b0, b1, b2, b3));
      }
      const one = queryRecords.from(queries[query] * width);
      const other = queryRecords.from(queries[min(query + 1, queryCount - 1)] * width);
      const norms = facts.vector(0);
      const scales = facts.vector(4);
      const sums = facts.vector(8);
      sheet.estimates(query).setVector(first, toEstimates(dotsA, one, norms, scales, sums));
      sheet.estimates(query + 1).setVector(first, toEstimates(dotsB, other, norms, scales, sums));
    }
  }
}

/** The vector of a reference's codes at this address, as this build multiplies them. */
function loadCodes(address: usize): v128 {
  return ASC_FEATURE_RELAXED_SIMD ? v128.load(address) : v128.load8x8_s(address);
}

/**
 * Reads a word from each cache line of the listed rows, which have `width` words. WebAssembly has no
 * prefetch, but these loads overlap, where a loop that also computes would wait for a few at a time.
 */
export function prefetch(
  sheet: Sheet,
  rows: Span<i32>,
  width: i32,
  list: Span<i32>,
  count: i32,
): void {
  let sum = 0;
  for (let i = 0; i < count; i++) {
    const row = rows.from(list[i] * width);
    for (let word = 0; word < width; word += 16) sum += row[word];
    sum += row[width - 1];
  }
  sheet.spare(5).as<i32>()[0] = sum;
}

/** Fills the sheet's first row for one query. It reads the references where they lie. */
export function estimateOne(
  sheet: Sheet,
  query: Span<f32>,
  records: Span<f32>,
  references: Span<i32>,
  count: i32,
  columns: i32,
): void {
  const width = screenWidth(columns);
  const words = screenCodeWords(columns);
  const own = sheet.codes;
  spreadQuery(query, words, own, 4);
  for (let first = 0; first < count; first += 4) {
    const a = records.from(references[first] * width);
    const b = records.from(references[min(first + 1, count - 1)] * width);
    const c = records.from(references[min(first + 2, count - 1)] * width);
    const d = records.from(references[min(first + 3, count - 1)] * width);
    let dots = i32x4.splat(0);
    let from = own.address;
    let at = usize(4 * SCREEN.codes);
    for (let word = 0, start = SCREEN.codes + words; word < words; word += SEGMENT, start += 4) {
      const end = at + usize(4 * min(SEGMENT, words - word));
      let dotA = startOfSum(a.from(start));
      let dotB = startOfSum(b.from(start));
      let dotC = startOfSum(c.from(start));
      let dotD = startOfSum(d.from(start));
      do {
        const codes = v128.load(from);
        dotA = addProducts(dotA, loadCodes(a.address + at), codes);
        dotB = addProducts(dotB, loadCodes(b.address + at), codes);
        dotC = addProducts(dotC, loadCodes(c.address + at), codes);
        dotD = addProducts(dotD, loadCodes(d.address + at), codes);
        from += 16;
        at += 16 / SPREAD;
      } while (at != end);
      dots = i32x4.add(dots, totalsOf(dotA, dotB, dotC, dotD));
    }
    // The records begin with the norm, scale, sum and error, which this transposes.
    const lowAB = i32x4.shuffle(a.vector(0), b.vector(0), 0, 4, 1, 5);
    const lowCD = i32x4.shuffle(c.vector(0), d.vector(0), 0, 4, 1, 5);
    const highAB = i32x4.shuffle(a.vector(0), b.vector(0), 2, 6, 3, 7);
    const highCD = i32x4.shuffle(c.vector(0), d.vector(0), 2, 6, 3, 7);
    const norms = i64x2.shuffle(lowAB, lowCD, 0, 2);
    const scales = i64x2.shuffle(lowAB, lowCD, 1, 3);
    const sums = i64x2.shuffle(highAB, highCD, 0, 2);
    sheet.errors.setVector(first, i64x2.shuffle(highAB, highCD, 1, 3));
    sheet.estimates(0).setVector(first, toEstimates(dots, query, norms, scales, sums));
  }
}
