// Rows on a 16-bit grid, where one instruction takes eight products.
//
// Rows and centroids are projected into a ball and rounded. Projection onto a convex set never
// lengthens a distance, and rounding moves each end by at most √columns / 2 steps. So the grid
// distance less √columns steps is a true lower bound: a poor ball costs time, never accuracy.
import { Chunk } from "../base/chunk";
import { GRID_PANEL, codeLength, panelLength } from "./layout";
import { Span, sumEach, sumLanes } from "../base/span";

/** The ball's radius in steps. Twice this, squared, fits in an i32 with room for rounding. */
const RADIUS: f64 = 22000;

/** `ball` is the centre followed by the radius. */
export function stepsPerUnit(ball: Span<f64>, columns: i32): f64 {
  return RADIUS / ball[columns];
}

/** Writes (row − centre)·factor as i16, and returns the row's squared distance from the centre. */
function roundOffsets<T extends number>(
  row: Span<T>,
  columns: i32,
  centre: Span<f64>,
  factor: f64,
  code: Span<i32>,
): f64 {
  const factors = f64x2.splat(factor);
  // Adding 1.5 × 2⁵² leaves a number's nearest integer in the low bits.
  const rounder = f64x2.splat(6755399441055744);
  let squares = f64x2.splat(0);
  let j = 0;
  for (; j + 4 <= columns; j += 4) {
    const low = f64x2.sub(row.pair(j), centre.vector(j));
    const high = f64x2.sub(row.pair(j + 2), centre.vector(j + 2));
    squares = f64x2.add(squares, f64x2.add(f64x2.mul(low, low), f64x2.mul(high, high)));
    const ints = i32x4.shuffle(
      f64x2.add(f64x2.mul(low, factors), rounder),
      f64x2.add(f64x2.mul(high, factors), rounder),
      0,
      2,
      4,
      6,
    );
    v128.store64_lane(code.from(j >> 1).address, i16x8.narrow_i32x4_s(ints, ints), 0);
  }
  let squared = sumLanes(squares);
  for (; j < columns; j++) {
    const offset = f64(row[j]) - centre[j];
    squared += offset * offset;
    code.as<i16>()[j] = i16(reinterpret<i64>(offset * factor + 6755399441055744));
  }
  return squared;
}

/** Writes the codes of `count` rows, and their squared norms. */
export function encodeAll<T extends number>(
  values: Span<T>,
  count: i32,
  columns: i32,
  ball: Span<f64>,
  codes: Span<i32>,
  norms: Span<i32>,
): void {
  const length = codeLength(columns);
  const radius = ball[columns];
  const scale = stepsPerUnit(ball, columns);
  for (let row = 0; row < count; row++) {
    const point = values.from(row * columns);
    const code = codes.from(row * length);
    code.setVector(length - 4, i32x4.splat(0));
    const squared = roundOffsets<T>(point, columns, ball, scale, code);
    if (squared > radius * radius)
      roundOffsets<T>(point, columns, ball, RADIUS / sqrt(squared), code);
  }
  // Reading a code straight after writing it in parts would stall, so the norms have a loop of their own.
  for (let row = 0; row < count; row++) {
    const code = codes.from(row * length);
    let norm = i32x4.splat(0);
    for (let i = 0; i < length; i += 4)
      norm = i32x4.add(norm, i32x4.dot_i16x8_s(code.vector(i), code.vector(i)));
    norms[row] = i32x4.extract_lane(sumEach(norm, norm, norm, norm), 0);
  }
}

export function encodeRows(
  chunk: Chunk,
  ball: Span<f64>,
  codes: Span<i32>,
  norms: Span<i32>,
): void {
  if (chunk.single)
    encodeAll<f32>(chunk.values<f32>(), chunk.rows, chunk.columns, ball, codes, norms);
  else encodeAll<f64>(chunk.values<f64>(), chunk.rows, chunk.columns, ball, codes, norms);
}

/** Interleaves k codes by panel, each followed by its norm. The last code fills up the last panel. */
export function packPanels(
  codes: Span<i32>,
  norms: Span<i32>,
  k: i32,
  columns: i32,
  panels: Span<i32>,
): void {
  const length = codeLength(columns);
  for (let c = 0; c < k || c % GRID_PANEL != 0; c++) {
    const code = codes.from(min(c, k - 1) * length);
    const target = panels.from((c & -GRID_PANEL) * panelLength(columns) + (c % GRID_PANEL));
    for (let i = 0; i < length; i++) target[i * GRID_PANEL] = code[i];
    target[length * GRID_PANEL] = norms[min(c, k - 1)];
  }
}

/**
 * As `encodeRows`, in a pass over the number of centroids. `panels` needs room for whole panels.
 * @optional panels
 */
export function encodeCentroids(
  chunk: Chunk,
  centroids: Span<f64>,
  columns: i32,
  ball: Span<f64>,
  codes: Span<i32>,
  norms: Span<i32>,
  panels: Span<i32>,
): void {
  encodeAll<f64>(centroids.from(chunk.start * columns), chunk.rows, columns, ball, codes, norms);
  if (panels.given) packPanels(codes, norms, chunk.rows, columns, panels);
}

/** What a grid distance may be off by: the rounding, and two steps for its f32 square root. */
export function slackFor(columns: i32): i32 {
  return i32(ceil(sqrt(f64(columns)))) + 2;
}

/**
 * A point whose squared norm is below this lay inside the ball. Between two such, the grid distance
 * plus the slack is an upper bound too.
 */
export function insideLimit(slack: i32): i32 {
  return (i32(RADIUS) - slack) * (i32(RADIUS) - slack);
}

/** More steps than lie between any two codes. */
export const FAR: i32 = 65535;

export function stepsBelow(steps: f64): i32 {
  return steps < FAR ? i32(steps * 0.999999) : FAR;
}

export function stepsAbove(steps: f64): i32 {
  return steps < FAR - 1 ? i32(steps * 1.000001) + 1 : FAR;
}
