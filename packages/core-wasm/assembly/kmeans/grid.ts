// Rows on a 16-bit grid, where one instruction takes eight products.
//
// Rows and centroids are projected into a ball and rounded. Projection onto a convex set never
// lengthens a distance, and rounding moves each end by at most √columns / 2 steps. So the grid
// distance less √columns steps is a true lower bound: a poor ball costs time, never accuracy.
import { Chunk } from "../base/chunk";
import { rowDistance } from "../base/distances";
import { codeLength } from "./layout";
import { Span, sumEach } from "../base/span";

/** The ball's radius in steps. Twice this, squared, fits in an i32 with room for rounding. */
const RADIUS: f64 = 22000;

/** `ball` is the centre followed by the radius. */
export function stepsPerUnit(ball: Span<f64>, columns: i32): f64 {
  return RADIUS / ball[columns];
}

function encode<T extends number>(
  row: Span<T>,
  columns: i32,
  ball: Span<f64>,
  code: Span<i32>,
): void {
  const reach = max(ball[columns], sqrt(rowDistance<T>(row, ball, columns)));
  const factor = f64x2.splat(RADIUS / reach);
  // Adding 1.5 × 2⁵² leaves a number's nearest integer in the low bits.
  const rounder = f64x2.splat(6755399441055744);
  const words = codeLength(columns) - 4;
  code.setVector(words - 4, i32x4.splat(0));
  let j = 0;
  for (; j + 4 <= columns; j += 4) {
    const low = f64x2.add(f64x2.mul(f64x2.sub(row.pair(j), ball.vector(j)), factor), rounder);
    const high = f64x2.add(
      f64x2.mul(f64x2.sub(row.pair(j + 2), ball.vector(j + 2)), factor),
      rounder,
    );
    const ints = i32x4.shuffle(low, high, 0, 2, 4, 6);
    code.as<i64>()[j >> 2] = i64x2.extract_lane(i16x8.narrow_i32x4_s(ints, ints), 0);
  }
  for (; j < columns; j++)
    code.as<i16>()[j] = i16(nearest(((f64(row[j]) - ball[j]) * RADIUS) / reach));
  let norm = i32x4.splat(0);
  for (let i = 0; i < words; i += 4)
    norm = i32x4.add(norm, i32x4.dot_i16x8_s(code.vector(i), code.vector(i)));
  code.setVector(words, sumEach(norm, norm, norm, norm));
}

export function encodeRows(chunk: Chunk, ball: Span<f64>, codes: Span<i32>): void {
  const columns = chunk.columns;
  for (let row = 0; row < chunk.rows; row++) {
    const code = codes.from(row * codeLength(columns));
    if (chunk.single) encode<f32>(chunk.values<f32>().from(row * columns), columns, ball, code);
    else encode<f64>(chunk.values<f64>().from(row * columns), columns, ball, code);
  }
}

/** What a grid distance may be off by: the rounding, and two steps for its f32 square root. */
export function slackFor(columns: i32): i32 {
  return i32(ceil(sqrt(f64(columns)))) + 2;
}

/** Whether the row lay inside the ball. Between two such, the grid distance is an upper bound too. */
export function isInside(code: Span<i32>, length: i32, slack: i32): bool {
  return code[length - 1] < (i32(RADIUS) - slack) * (i32(RADIUS) - slack);
}

/** Four lower bounds in whole steps, from ‖x‖² + ‖c‖² and x·c. */
function toBounds(norms: v128, dots: v128, slack: v128): v128 {
  const squared = i32x4.sub(norms, i32x4.add(dots, dots));
  const rounder = f32x4.splat(8388608);
  const steps = i32x4.sub(f32x4.add(f32x4.sqrt(f32x4.convert_i32x4_s(squared)), rounder), rounder);
  return i32x4.sub(i32x4.max_s(steps, slack), slack);
}

/** Sets `bounds[c]` for the listed codes c of `others`, four at a time. The list must be padded. */
export function screenListed(
  code: Span<i32>,
  others: Span<i32>,
  length: i32,
  slack: i32,
  list: Span<i32>,
  count: i32,
  bounds: Span<u16>,
): void {
  const end = code.from(length - 4);
  for (let i = 0; i < count; i += 4) {
    const four = list.from(i);
    let a = others.from(four[0] * length);
    let b = others.from(four[1] * length);
    let c = others.from(four[2] * length);
    let d = others.from(four[3] * length);
    let dotA = i32x4.splat(0);
    let dotB = dotA;
    let dotC = dotA;
    let dotD = dotA;
    let own = code;
    do {
      const eight = own.vector(0);
      dotA = i32x4.add(dotA, i32x4.dot_i16x8_s(eight, a.vector(0)));
      dotB = i32x4.add(dotB, i32x4.dot_i16x8_s(eight, b.vector(0)));
      dotC = i32x4.add(dotC, i32x4.dot_i16x8_s(eight, c.vector(0)));
      dotD = i32x4.add(dotD, i32x4.dot_i16x8_s(eight, d.vector(0)));
      a = a.from(4);
      b = b.from(4);
      c = c.from(4);
      d = d.from(4);
      own = own.from(4);
    } while (own.address != end.address);
    const norms = i32x4.add(end.vector(0), i32x4(a[0], b[0], c[0], d[0]));
    const found = toBounds(norms, sumEach(dotA, dotB, dotC, dotD), i32x4.splat(slack));
    bounds[four[0]] = i16x8.extract_lane_u(found, 0);
    bounds[four[1]] = i16x8.extract_lane_u(found, 2);
    bounds[four[2]] = i16x8.extract_lane_u(found, 4);
    bounds[four[3]] = i16x8.extract_lane_u(found, 6);
  }
}

/** Codes that `screenAll` takes together: two vectors of four. */
const PANEL: i32 = 8;

/** Interleaves k codes by panel, in room for k + 8. The last code fills up the last panel. */
export function packPanels(codes: Span<i32>, k: i32, length: i32, panels: Span<i32>): void {
  for (let c = 0; c < k || c % PANEL != 0; c++) {
    const code = codes.from(min(c, k - 1) * length);
    const target = panels.from((c & -PANEL) * length + (c % PANEL));
    for (let i = 0; i < length; i++) target[i * PANEL] = code[i];
  }
}

function storePanel(
  bounds: Span<u16>,
  norm: v128,
  norms: Span<i32>,
  low: v128,
  high: v128,
  slack: v128,
): void {
  const first = toBounds(i32x4.add(norm, norms.vector(0)), low, slack);
  const second = toBounds(i32x4.add(norm, norms.vector(4)), high, slack);
  bounds.setVector(0, i16x8.narrow_i32x4_u(first, second));
}

/**
 * Sets all k bounds of the listed rows, in register blocks of 4 rows × 8 codes. For each bound this
 * is about three times as fast as `screenListed`. The list must be padded.
 */
export function screenAll(
  codes: Span<i32>,
  panels: Span<i32>,
  k: i32,
  length: i32,
  slack: i32,
  list: Span<i32>,
  count: i32,
  bounds: Span<u16>,
  width: i32,
): void {
  for (let base = 0; base < k; base += PANEL) {
    const panel = panels.from(base * length);
    const norms = panel.from((length - 4) * PANEL);
    for (let i = 0; i < count; i += 4) {
      const four = list.from(i);
      let a = codes.from(four[0] * length);
      let b = codes.from(four[1] * length);
      let c = codes.from(four[2] * length);
      let d = codes.from(four[3] * length);
      let aLow = i32x4.splat(0);
      let aHigh = aLow;
      let bLow = aLow;
      let bHigh = aLow;
      let cLow = aLow;
      let cHigh = aLow;
      let dLow = aLow;
      let dHigh = aLow;
      let column = panel;
      do {
        const low = column.vector(0);
        const high = column.vector(4);
        let pair = a.splat(0);
        aLow = i32x4.add(aLow, i32x4.dot_i16x8_s(pair, low));
        aHigh = i32x4.add(aHigh, i32x4.dot_i16x8_s(pair, high));
        pair = b.splat(0);
        bLow = i32x4.add(bLow, i32x4.dot_i16x8_s(pair, low));
        bHigh = i32x4.add(bHigh, i32x4.dot_i16x8_s(pair, high));
        pair = c.splat(0);
        cLow = i32x4.add(cLow, i32x4.dot_i16x8_s(pair, low));
        cHigh = i32x4.add(cHigh, i32x4.dot_i16x8_s(pair, high));
        pair = d.splat(0);
        dLow = i32x4.add(dLow, i32x4.dot_i16x8_s(pair, low));
        dHigh = i32x4.add(dHigh, i32x4.dot_i16x8_s(pair, high));
        a = a.from(1);
        b = b.from(1);
        c = c.from(1);
        d = d.from(1);
        column = column.from(PANEL);
      } while (column.address != norms.address);
      const slacks = i32x4.splat(slack);
      storePanel(bounds.from(four[0] * width + base), a.vector(0), norms, aLow, aHigh, slacks);
      storePanel(bounds.from(four[1] * width + base), b.vector(0), norms, bLow, bHigh, slacks);
      storePanel(bounds.from(four[2] * width + base), c.vector(0), norms, cLow, cHigh, slacks);
      storePanel(bounds.from(four[3] * width + base), d.vector(0), norms, dLow, dHigh, slacks);
    }
  }
}
