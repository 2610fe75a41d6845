// Blocks of vectors: tall row-major f64 matrices whose width is a multiple of 4.
import { Chunk } from "../base/chunk";
import { Span } from "../base/span";

/** Rows that stay in the first-level cache while each tile of a product passes over them. */
const RUN: i32 = 32;

export function multiplyAdd(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

/** y = scale·product + shift·x + keep·y for two columns. A factor of 0 means that its term is not read. */
export function finishPair(
  product: v128,
  scale: f64,
  x: Span<f64>,
  shift: f64,
  y: Span<f64>,
  keep: f64,
  at: i32,
): void {
  let result = f64x2.mul(product, f64x2.splat(scale));
  if (shift != 0) result = multiplyAdd(result, x.vector(at), f64x2.splat(shift));
  if (keep != 0) result = multiplyAdd(result, y.vector(at), f64x2.splat(keep));
  y.setVector(at, result);
}

function addFour(target: Span<f64>, low: v128, high: v128): void {
  target.setVector(0, f64x2.add(target.vector(0), low));
  target.setVector(2, f64x2.add(target.vector(2), high));
}

/** out += aᵀb, in 4 × 4 register tiles. If `symmetric`, tiles below the diagonal are left out. */
export function gram(
  chunk: Chunk,
  a: Span<f64>,
  aWidth: i32,
  b: Span<f64>,
  bWidth: i32,
  symmetric: i32,
  out: Span<f64>,
): void {
  for (let first = 0; first < chunk.rows; first += RUN) {
    const rows = min(RUN, chunk.rows - first);
    for (let i = 0; i < aWidth; i += 4) {
      for (let j = symmetric ? i : 0; j < bWidth; j += 4) {
        let left = a.from(first * aWidth + i);
        let right = b.from(first * bWidth + j);
        let low0 = f64x2.splat(0);
        let low1 = low0;
        let low2 = low0;
        let low3 = low0;
        let high0 = low0;
        let high1 = low0;
        let high2 = low0;
        let high3 = low0;
        for (let row = rows; row > 0; row--) {
          const low = right.vector(0);
          const high = right.vector(2);
          let factor = left.splat(0);
          low0 = multiplyAdd(low0, factor, low);
          high0 = multiplyAdd(high0, factor, high);
          factor = left.splat(1);
          low1 = multiplyAdd(low1, factor, low);
          high1 = multiplyAdd(high1, factor, high);
          factor = left.splat(2);
          low2 = multiplyAdd(low2, factor, low);
          high2 = multiplyAdd(high2, factor, high);
          factor = left.splat(3);
          low3 = multiplyAdd(low3, factor, low);
          high3 = multiplyAdd(high3, factor, high);
          left = left.from(aWidth);
          right = right.from(bWidth);
        }
        addFour(out.from(i * bWidth + j), low0, high0);
        addFour(out.from((i + 1) * bWidth + j), low1, high1);
        addFour(out.from((i + 2) * bWidth + j), low2, high2);
        addFour(out.from((i + 3) * bWidth + j), low3, high3);
      }
    }
  }
}

/**
 * y = a·matrix + shift·x + keep·y, in 4 × 4 register tiles. `matrix` is aWidth × width.
 * @optional x shift keep
 */
export function combine(
  chunk: Chunk,
  a: Span<f64>,
  aWidth: i32,
  matrix: Span<f64>,
  x: Span<f64>,
  shift: f64,
  y: Span<f64>,
  keep: f64,
  width: i32,
): void {
  for (let first = 0; first < chunk.rows; first += 4) {
    const last = min(3, chunk.rows - 1 - first);
    const row0 = a.from(first * aWidth);
    const row1 = row0.from(min(1, last) * aWidth);
    const row2 = row0.from(min(2, last) * aWidth);
    const row3 = row0.from(last * aWidth);
    for (let j = 0; j < width; j += 4) {
      let right = matrix.from(j);
      let low0 = f64x2.splat(0);
      let low1 = low0;
      let low2 = low0;
      let low3 = low0;
      let high0 = low0;
      let high1 = low0;
      let high2 = low0;
      let high3 = low0;
      for (let i = 0; i < aWidth; i++) {
        const low = right.vector(0);
        const high = right.vector(2);
        let factor = row0.splat(i);
        low0 = multiplyAdd(low0, factor, low);
        high0 = multiplyAdd(high0, factor, high);
        factor = row1.splat(i);
        low1 = multiplyAdd(low1, factor, low);
        high1 = multiplyAdd(high1, factor, high);
        factor = row2.splat(i);
        low2 = multiplyAdd(low2, factor, low);
        high2 = multiplyAdd(high2, factor, high);
        factor = row3.splat(i);
        low3 = multiplyAdd(low3, factor, low);
        high3 = multiplyAdd(high3, factor, high);
        right = right.from(width);
      }
      const at = first * width + j;
      finishFour(low0, high0, x, shift, y, keep, at);
      if (last >= 1) finishFour(low1, high1, x, shift, y, keep, at + width);
      if (last >= 2) finishFour(low2, high2, x, shift, y, keep, at + 2 * width);
      if (last >= 3) finishFour(low3, high3, x, shift, y, keep, at + 3 * width);
    }
  }
}

function finishFour(
  low: v128,
  high: v128,
  x: Span<f64>,
  shift: f64,
  y: Span<f64>,
  keep: f64,
  at: i32,
): void {
  finishPair(low, 1, x, shift, y, keep, at);
  finishPair(high, 1, x, shift, y, keep, at + 2);
}

/**
 * y = scale·(factors·a + diagonal·x) + shift·x + keep·y, with a factor and a diagonal entry per row.
 * @optional factors diagonal x shift keep
 */
export function mixRows(
  chunk: Chunk,
  a: Span<f64>,
  factors: Span<f64>,
  diagonal: Span<f64>,
  scale: f64,
  x: Span<f64>,
  shift: f64,
  y: Span<f64>,
  keep: f64,
  width: i32,
): void {
  for (let row = 0; row < chunk.rows; row++) {
    const rowScale = factors.given ? scale * factors[row] : scale;
    const rowShift = diagonal.given ? shift + scale * diagonal[row] : shift;
    for (let at = row * width; at < (row + 1) * width; at += 2) {
      finishPair(a.vector(at), rowScale, x, rowShift, y, keep, at);
    }
  }
}

/** out[j] += Σ (products[·, j] − values[j]·vectors[·, j])² */
export function squaredResiduals(
  chunk: Chunk,
  vectors: Span<f64>,
  products: Span<f64>,
  values: Span<f64>,
  width: i32,
  out: Span<f64>,
): void {
  for (let start = 0; start < chunk.rows * width; start += width) {
    for (let j = 0; j < width; j += 2) {
      const gap = f64x2.sub(
        products.vector(start + j),
        f64x2.mul(values.vector(j), vectors.vector(start + j)),
      );
      out.setVector(j, multiplyAdd(out.vector(j), gap, gap));
    }
  }
}

export function scramble(word: u64): u64 {
  word = (word ^ (word >> 30)) * ((u64(0xbf58476d) << 32) | 0x1ce4e5b9);
  word = (word ^ (word >> 27)) * ((u64(0x94d049bb) << 32) | 0x133111eb);
  return word ^ (word >> 31);
}

/** Adds uniform noise within ±amplitudes[j] to column j. It depends on the seed and the place alone. */
export function addNoise(
  chunk: Chunk,
  x: Span<f64>,
  width: i32,
  amplitudes: Span<f64>,
  seed: i32,
): void {
  const key = scramble(u64(seed) + 1);
  for (let row = 0; row < chunk.rows; row++) {
    for (let j = 0; j < width; j++) {
      const bits = scramble(key + (u64(chunk.start + row) << 20) + u64(j));
      x[row * width + j] += (amplitudes[j] * f64(i32(bits >> 32))) / 2147483648;
    }
  }
}

/** Copies the first `copied` of `count` numbers, and makes the rest 0. */
function copyPadded(from: Span<f64>, to: Span<f64>, copied: i32, count: i32): void {
  let j = 0;
  for (; j + 2 <= copied; j += 2) to.setVector(j, from.vector(j));
  for (; j < count; j++) to[j] = j < copied ? from[j] : 0;
}

/**
 * Fills `count` columns of the target, from column `offset`, with the first columns of the source and
 * zeros after those.
 * @optional source sourceWidth offset
 */
export function copyColumns(
  chunk: Chunk,
  source: Span<f64>,
  sourceWidth: i32,
  target: Span<f64>,
  targetWidth: i32,
  offset: i32,
  count: i32,
): void {
  for (let row = 0; row < chunk.rows; row++) {
    const to = target.from(row * targetWidth + offset);
    copyPadded(source.from(row * sourceWidth), to, min(count, sourceWidth), count);
  }
}

/** Row r of the target is row picks[r] of the whole source, or zeros for −1. */
export function pickRows(
  chunk: Chunk,
  source: Span<f64>,
  picks: Span<i32>,
  target: Span<f64>,
  width: i32,
): void {
  for (let row = 0; row < chunk.rows; row++) {
    const pick = picks[row];
    copyPadded(source.from(pick * width), target.from(row * width), pick < 0 ? 0 : width, width);
  }
}

/**
 * target = scale·rows − origin, dense and padded with zeros to `width`.
 * @optional origin
 */
export function copyRows(
  chunk: Chunk,
  scale: f64,
  origin: Span<f64>,
  target: Span<f64>,
  width: i32,
): void {
  for (let row = 0; row < chunk.rows; row++) {
    const to = target.from(row * width);
    for (let j = 0; j < width; j++) to[j] = origin.given && j < chunk.columns ? -origin[j] : 0;
    const first = chunk.offset(row);
    for (let at = first, end = chunk.offset(row + 1); at < end; at++) {
      to[chunk.sparse ? chunk.indices[at] : at - first] += scale * chunk.valueAt(at);
    }
  }
}
