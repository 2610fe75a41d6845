// Lower bounds, in whole steps, on the distances between codes on the grid.
import { GRID_PANEL, codeLength, panelLength } from "./layout";
import { Span, sumEach } from "../base/span";

/** sum + the products of two vectors of codes, in pairs. */
export function addProducts(sum: v128, a: v128, b: v128): v128 {
  return i32x4.add(sum, i32x4.dot_i16x8_s(a, b));
}

/** Four lower bounds, from ‖x‖² + ‖c‖² and x·c. */
function toBounds(norms: v128, dots: v128, slack: v128): v128 {
  const squared = i32x4.sub(norms, i32x4.add(dots, dots));
  const rounder = f32x4.splat(8388608);
  const steps = i32x4.sub(f32x4.add(f32x4.sqrt(f32x4.convert_i32x4_s(squared)), rounder), rounder);
  return i32x4.sub(i32x4.max_s(steps, slack), slack);
}

/** The bound between two codes, whose squared norms add up to `norms`. */
export function screenOne(
  code: Span<i32>,
  other: Span<i32>,
  norms: i32,
  length: i32,
  slack: i32,
): i32 {
  let a = code.address;
  let b = other.address;
  let even = i32x4.splat(0);
  let odd = even;
  for (const end = code.from(length & ~15).address; a != end; a += 64, b += 64) {
    even = addProducts(even, v128.load(a), v128.load(b));
    odd = addProducts(odd, v128.load(a, 16), v128.load(b, 16));
    even = addProducts(even, v128.load(a, 32), v128.load(b, 32));
    odd = addProducts(odd, v128.load(a, 48), v128.load(b, 48));
  }
  for (const end = code.from(length).address; a != end; a += 16, b += 16)
    even = addProducts(even, v128.load(a), v128.load(b));
  let dot = i32x4.add(even, odd);
  dot = i32x4.add(dot, i64x2.shuffle(dot, dot, 1, 0));
  dot = i32x4.add(dot, i64x2.shr_u(dot, 32));
  return i32x4.extract_lane(toBounds(i32x4.splat(norms), dot, i32x4.splat(slack)), 0);
}

/** Sets `bounds[c]` for the listed codes c of `others`, four at a time. */
export function screenListed(
  code: Span<i32>,
  norm: i32,
  others: Span<i32>,
  norms: Span<i32>,
  length: i32,
  slack: i32,
  list: Span<i32>,
  count: i32,
  bounds: Span<u16>,
): void {
  let i = 0;
  for (; i + 4 <= count; i += 4) {
    const four = list.from(i);
    let a = others.from(four[0] * length).address;
    let b = others.from(four[1] * length).address;
    let c = others.from(four[2] * length).address;
    let d = others.from(four[3] * length).address;
    let dotA = i32x4.splat(0);
    let dotB = dotA;
    let dotC = dotA;
    let dotD = dotA;
    let own = code.address;
    for (const end = code.from(length & ~7).address; own != end; own += 32) {
      const first = v128.load(own);
      const second = v128.load(own, 16);
      dotA = addProducts(addProducts(dotA, first, v128.load(a)), second, v128.load(a, 16));
      dotB = addProducts(addProducts(dotB, first, v128.load(b)), second, v128.load(b, 16));
      dotC = addProducts(addProducts(dotC, first, v128.load(c)), second, v128.load(c, 16));
      dotD = addProducts(addProducts(dotD, first, v128.load(d)), second, v128.load(d, 16));
      a += 32;
      b += 32;
      c += 32;
      d += 32;
    }
    if (length & 4) {
      const last = v128.load(own);
      dotA = addProducts(dotA, last, v128.load(a));
      dotB = addProducts(dotB, last, v128.load(b));
      dotC = addProducts(dotC, last, v128.load(c));
      dotD = addProducts(dotD, last, v128.load(d));
    }
    const theirs = i32x4(norms[four[0]], norms[four[1]], norms[four[2]], norms[four[3]]);
    const both = i32x4.add(i32x4.splat(norm), theirs);
    const found = toBounds(both, sumEach(dotA, dotB, dotC, dotD), i32x4.splat(slack));
    bounds[four[0]] = i16x8.extract_lane_u(found, 0);
    bounds[four[1]] = i16x8.extract_lane_u(found, 2);
    bounds[four[2]] = i16x8.extract_lane_u(found, 4);
    bounds[four[3]] = i16x8.extract_lane_u(found, 6);
  }
  for (; i < count; i++) {
    const c = list[i];
    bounds[c] = u16(screenOne(code, others.from(c * length), norm + norms[c], length, slack));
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
 * Sets all k bounds of the listed rows, in register blocks of 4 rows × 8 codes. The list must be padded.
 * A row's bounds are `width` apart, and are written up to the end of the last panel.
 */
export function screenAll(
  codes: Span<i32>,
  norms: Span<i32>,
  panels: Span<i32>,
  k: i32,
  columns: i32,
  slack: i32,
  list: Span<i32>,
  count: i32,
  bounds: Span<u16>,
  width: i32,
): void {
  const length = codeLength(columns);
  for (let base = 0; base < k; base += GRID_PANEL) {
    const panel = panels.from(base * panelLength(columns));
    const theirs = panel.from(length * GRID_PANEL);
    for (let i = 0; i < count; i += 4) {
      const four = list.from(i);
      let a = codes.from(four[0] * length).address;
      let b = codes.from(four[1] * length).address;
      let c = codes.from(four[2] * length).address;
      let d = codes.from(four[3] * length).address;
      let aLow = i32x4.splat(0);
      let aHigh = aLow;
      let bLow = aLow;
      let bHigh = aLow;
      let cLow = aLow;
      let cHigh = aLow;
      let dLow = aLow;
      let dHigh = aLow;
      let column = panel.address;
      do {
        const low = v128.load(column, 0);
        const high = v128.load(column, 16);
        let pair = v128.load32_splat(a, 0);
        aLow = addProducts(aLow, pair, low);
        aHigh = addProducts(aHigh, pair, high);
        pair = v128.load32_splat(b, 0);
        bLow = addProducts(bLow, pair, low);
        bHigh = addProducts(bHigh, pair, high);
        pair = v128.load32_splat(c, 0);
        cLow = addProducts(cLow, pair, low);
        cHigh = addProducts(cHigh, pair, high);
        pair = v128.load32_splat(d, 0);
        dLow = addProducts(dLow, pair, low);
        dHigh = addProducts(dHigh, pair, high);
        a += 4;
        b += 4;
        c += 4;
        d += 4;
        column += 32;
      } while (column != theirs.address);
      const slacks = i32x4.splat(slack);
      const out = bounds.from(base);
      storePanel(out.from(four[0] * width), norms.splat(four[0]), theirs, aLow, aHigh, slacks);
      storePanel(out.from(four[1] * width), norms.splat(four[1]), theirs, bLow, bHigh, slacks);
      storePanel(out.from(four[2] * width), norms.splat(four[2]), theirs, cLow, cHigh, slacks);
      storePanel(out.from(four[3] * width), norms.splat(four[3]), theirs, dLow, dHigh, slacks);
    }
  }
}
