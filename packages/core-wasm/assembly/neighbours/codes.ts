// Rows as 8-bit codes, for the screen.
import { Chunk } from "../base/chunk";
import { Span, sumEach } from "../base/span";
import { SCREEN, SEGMENT, screenCodeWords, screenWidth } from "./layout";

/** Rows beyond this or its reciprocal would leave the range of f32 when squared. */
const WIDEST: f32 = 1e15;

/** Norms are lowered, and errors raised, by this share, which covers the rounding of f32 arithmetic. */
const ROUNDING: f32 = 2e-6;

function sumFloats(lanes: v128): f32 {
  return (
    f32x4.extract_lane(lanes, 0) +
    f32x4.extract_lane(lanes, 1) +
    f32x4.extract_lane(lanes, 2) +
    f32x4.extract_lane(lanes, 3)
  );
}

/** Writes (row − centre)·unit as f32, padded with zeros, and returns its largest magnitude. */
function centred<T extends number>(
  row: Span<T>,
  columns: i32,
  centre: Span<f64>,
  unit: f64,
  out: Span<f32>,
): f32 {
  const units = f64x2.splat(unit);
  let most = f32x4.splat(0);
  let j = 0;
  for (; j + 4 <= columns; j += 4) {
    const low = f64x2.mul(f64x2.sub(row.pair(j), centre.vector(j)), units);
    const high = f64x2.mul(f64x2.sub(row.pair(j + 2), centre.vector(j + 2)), units);
    const four = i64x2.shuffle(f32x4.demote_f64x2_zero(low), f32x4.demote_f64x2_zero(high), 0, 2);
    out.setVector(j, four);
    most = f32x4.pmax(most, f32x4.abs(four));
  }
  most = f32x4.pmax(most, i64x2.shuffle(most, most, 1, 0));
  let largest = max(f32x4.extract_lane(most, 0), f32x4.extract_lane(most, 1));
  for (; j < columns || (j & 15) != 0; j++) {
    out[j] = j < columns ? f32((f64(row[j]) - centre[j]) * unit) : 0;
    largest = max(largest, abs(out[j]));
  }
  return largest;
}

/**
 * One 16-bit lane adds up the products of 48 columns. If a row's codes there are at most this long before
 * rounding, then by the Cauchy–Schwarz inequality no sum exceeds (248 + 3.5)·(125.75 + 3.5) < 2¹⁵.
 */
const LONGEST_LANE: f32 = 248;

/** The greatest length of the columns that share a lane: two of every 16, within a segment. */
function longestLane(row: Span<f32>, words: i32): f32 {
  let longest = f32x4.splat(0);
  for (let first = 0; first < words; first += SEGMENT) {
    for (let phase = 0; phase < 4; phase++) {
      let squares = f32x4.splat(0);
      for (let word = first + phase; word < min(words, first + SEGMENT); word += 4)
        squares = f32x4.add(squares, f32x4.mul(row.vector(4 * word), row.vector(4 * word)));
      longest = f32x4.pmax(
        longest,
        f32x4.add(squares, i32x4.shuffle(squares, squares, 1, 0, 3, 2)),
      );
    }
  }
  return sqrt(max(f32x4.extract_lane(longest, 0), f32x4.extract_lane(longest, 2)));
}

function encode(row: Span<f32>, largest: f32, words: i32, width: i32, record: Span<f32>): void {
  if (largest > WIDEST || largest < 1 / WIDEST) {
    record.clear(width);
    record[SCREEN.error] = record[SCREEN.queryError] = largest > 1 ? Infinity : 1000 / WIDEST;
    return;
  }
  const scale = max(largest / 127, longestLane(row, words) / LONGEST_LANE);
  const steps = f32x4.splat(1 / scale);
  // Adding 1.5 × 2²³ leaves a number's nearest integer in the low bits.
  const rounder = f32x4.splat(12582912);
  let sum = i32x4.splat(0);
  let squares = sum;
  let coarseSquares = sum;
  let errors = f32x4.splat(0);
  let coarseErrors = errors;
  for (let word = 0; word < words; word++) {
    const exact = f32x4.mul(row.vector(4 * word), steps);
    const code = i32x4.sub(f32x4.add(exact, rounder), rounder);
    // A query's code stands for the middle of two codes. This is twice that.
    const coarse = i32x4.add(i32x4.shl(i32x4.shr_s(code, 1), 2), i32x4.splat(1));
    const gap = f32x4.sub(exact, f32x4.convert_i32x4_s(code));
    const coarseGap = f32x4.sub(exact, f32x4.mul(f32x4.convert_i32x4_s(coarse), f32x4.splat(0.5)));
    sum = i32x4.add(sum, code);
    squares = i32x4.add(squares, i32x4.mul(code, code));
    coarseSquares = i32x4.add(coarseSquares, i32x4.mul(coarse, coarse));
    errors = f32x4.add(errors, f32x4.mul(gap, gap));
    coarseErrors = f32x4.add(coarseErrors, f32x4.mul(coarseGap, coarseGap));
    const halves = i16x8.narrow_i32x4_s(code, code);
    record.as<i32>()[SCREEN.codes + word] = i32x4.extract_lane(
      i8x16.narrow_i16x8_s(halves, halves),
      0,
    );
  }
  // Relaxed SIMD adds 64 to a query's codes. Starting each lane's sum from here takes that out again.
  for (let first = 0; first < words; first += SEGMENT) {
    let lanes = i16x8.splat(0);
    for (let word = first; word < min(words, first + SEGMENT); word += 4)
      lanes = i16x8.sub(lanes, i16x8.extadd_pairwise_i8x16_s(record.vector(SCREEN.codes + word)));
    record.setVector(SCREEN.codes + words + 4 * (first / SEGMENT), i16x8.shl(lanes, 6));
  }
  const totals = sumEach(sum, squares, coarseSquares, sum);
  const squaredNorm = f32(i32x4.extract_lane(totals, 1)) * scale * scale;
  const slack = ROUNDING * sqrt(squaredNorm);
  record[SCREEN.squaredNorm] = (1 - ROUNDING) * squaredNorm;
  record[SCREEN.scale] = scale;
  record.as<i32>()[SCREEN.sum] = i32x4.extract_lane(totals, 0);
  record[SCREEN.error] = 1.001 * scale * sqrt(sumFloats(errors)) + slack;
  record[SCREEN.querySquaredNorm] =
    (((1 - ROUNDING) * f32(i32x4.extract_lane(totals, 2))) / 4) * scale * scale;
  record[SCREEN.queryError] = 1.001 * scale * sqrt(sumFloats(coarseErrors)) + slack;
}

/** The record of each dense row, as (row − centre)·unit. Scratch: the columns + 15, as f32. */
export function encodeScreen(
  chunk: Chunk,
  centre: Span<f64>,
  unit: f64,
  records: Span<f32>,
  scratch: Span<f32>,
): void {
  const columns = chunk.columns;
  const width = screenWidth(columns);
  for (let row = 0; row < chunk.rows; row++) {
    const largest = chunk.single
      ? centred<f32>(chunk.values<f32>().from(row * columns), columns, centre, unit, scratch)
      : centred<f64>(chunk.values<f64>().from(row * columns), columns, centre, unit, scratch);
    encode(scratch, largest, screenCodeWords(columns), width, records.from(row * width));
  }
}
