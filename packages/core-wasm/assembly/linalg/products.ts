// Products of a matrix with a block of vectors. `all` is the whole block, and `x` the chunk's part of it.
import { finishPair, multiplyAdd } from "./blocks";
import { Chunk } from "../base/chunk";
import { TILE, nextTileDistances, tileResults } from "../base/distances";
import { Span } from "../base/span";

function sparseProductAs<T extends number>(
  chunk: Chunk,
  all: Span<f64>,
  scale: f64,
  x: Span<f64>,
  shift: f64,
  y: Span<f64>,
  keep: f64,
  width: i32,
): void {
  const values = chunk.values<T>();
  const indices = chunk.indices;
  const indptr = chunk.indptr;
  for (let row = 0; row < chunk.rows; row++) {
    const first = indptr[row];
    const end = indptr[row + 1];
    for (let j = 0; j < width; j += 8) {
      const columns = all.from(j);
      let sum0 = f64x2.splat(0);
      let sum1 = sum0;
      let sum2 = sum0;
      let sum3 = sum0;
      if (j + 8 <= width) {
        for (let at = first; at < end; at++) {
          const value = sizeof<T>() == 8 ? values.splat(at) : f64x2.splat(f64(values[at]));
          const other = columns.from(indices[at] * width);
          sum0 = multiplyAdd(sum0, value, other.vector(0));
          sum1 = multiplyAdd(sum1, value, other.vector(2));
          sum2 = multiplyAdd(sum2, value, other.vector(4));
          sum3 = multiplyAdd(sum3, value, other.vector(6));
        }
        finishPair(sum2, scale, x, shift, y, keep, row * width + j + 4);
        finishPair(sum3, scale, x, shift, y, keep, row * width + j + 6);
      } else {
        for (let at = first; at < end; at++) {
          const value = sizeof<T>() == 8 ? values.splat(at) : f64x2.splat(f64(values[at]));
          const other = columns.from(indices[at] * width);
          sum0 = multiplyAdd(sum0, value, other.vector(0));
          sum1 = multiplyAdd(sum1, value, other.vector(2));
        }
      }
      finishPair(sum0, scale, x, shift, y, keep, row * width + j);
      finishPair(sum1, scale, x, shift, y, keep, row * width + j + 2);
    }
  }
}

/**
 * y = scale·rows·all + shift·x + keep·y, for sparse rows.
 * @optional x shift keep
 */
export function sparseProduct(
  chunk: Chunk,
  all: Span<f64>,
  scale: f64,
  x: Span<f64>,
  shift: f64,
  y: Span<f64>,
  keep: f64,
  width: i32,
): void {
  if (chunk.single) sparseProductAs<f32>(chunk, all, scale, x, shift, y, keep, width);
  else sparseProductAs<f64>(chunk, all, scale, x, shift, y, keep, width);
}

/** out += rowsᵀ·x, for sparse rows. */
export function sparseTransposedProduct(
  chunk: Chunk,
  x: Span<f64>,
  width: i32,
  out: Span<f64>,
): void {
  for (let row = 0; row < chunk.rows; row++) {
    const own = x.from(row * width);
    for (let at = chunk.indptr[row], end = chunk.indptr[row + 1]; at < end; at++) {
      const value = f64x2.splat(chunk.valueAt(at));
      const target = out.from(chunk.indices[at] * width);
      for (let j = 0; j < width; j += 2)
        target.setVector(j, multiplyAdd(target.vector(j), value, own.vector(j)));
    }
  }
}

/** e^−x for x ≥ 0, to 3e-7, and never below 1e-30. */
function decay(x: v128): v128 {
  const power = f32x4.mul(f32x4.pmin(x, f32x4.splat(69)), f32x4.splat(-1.442695041));
  // Adding 1.5 × 2²³ leaves the nearest integer in the low bits, which then go into the exponent.
  const rounder = f32x4.splat(12582912);
  const whole = f32x4.add(power, rounder);
  const rest = f32x4.sub(power, f32x4.sub(whole, rounder));
  let series = f32x4.add(f32x4.mul(rest, f32x4.splat(1.540353e-4)), f32x4.splat(1.3333558e-3));
  series = f32x4.add(f32x4.mul(rest, series), f32x4.splat(9.6181291e-3));
  series = f32x4.add(f32x4.mul(rest, series), f32x4.splat(5.5504109e-2));
  series = f32x4.add(f32x4.mul(rest, series), f32x4.splat(0.24022651));
  series = f32x4.add(f32x4.mul(rest, series), f32x4.splat(0.69314718));
  series = f32x4.add(f32x4.mul(rest, series), f32x4.splat(1));
  return i32x4.add(series, i32x4.shl(whole, 23));
}

/**
 * Columns `firstColumn` onwards of the matrix exp(−d²ᵢⱼ·rᵢ·rⱼ) with a zero diagonal, given those k
 * columns' points and every point's r. It is stored by tiles of 8 rows, each size × 8.
 */
export function gaussianColumns(
  chunk: Chunk,
  points: Span<f64>,
  k: i32,
  firstColumn: i32,
  size: i32,
  rates: Span<f64>,
  matrix: Span<f32>,
  scratch: Span<i32>,
): void {
  const results = tileResults(scratch);
  for (let first = 0; first < chunk.rows; first += TILE) {
    nextTileDistances(chunk, first, points, k, scratch);
    const out = matrix.from(first * size + firstColumn * TILE);
    for (let lane = 0; lane < TILE; lane += 4) {
      const own = rates.from(chunk.start);
      const low = f64x2(own[scratch[lane]], own[scratch[lane + 1]]);
      const high = f64x2(own[scratch[lane + 2]], own[scratch[lane + 3]]);
      for (let c = 0; c < k; c++) {
        const rate = rates.splat(firstColumn + c);
        const at = c * TILE + lane;
        const a = f32x4.demote_f64x2_zero(f64x2.mul(results.vector(at), f64x2.mul(low, rate)));
        const b = f32x4.demote_f64x2_zero(f64x2.mul(results.vector(at + 2), f64x2.mul(high, rate)));
        out.setVector(at, decay(i64x2.shuffle(a, b, 0, 2)));
      }
    }
    for (let lane = 0; lane < TILE; lane++) {
      const c = chunk.start + first + lane - firstColumn;
      if (c >= 0 && c < k) out[c * TILE + lane] = 0;
    }
  }
}

/** y = matrix·all, for a matrix that `gaussianColumns` laid out. Lanes are rows. */
export function tiledProduct(
  chunk: Chunk,
  matrix: Span<f32>,
  size: i32,
  all: Span<f64>,
  y: Span<f64>,
  width: i32,
): void {
  for (let first = 0; first < chunk.rows; first += 4) {
    for (let j = 0; j < width; j += 4) {
      let entries = matrix.from((first & -TILE) * size + (first & 4));
      let right = all.from(j);
      let low0 = f64x2.splat(0);
      let low1 = low0;
      let low2 = low0;
      let low3 = low0;
      let high0 = low0;
      let high1 = low0;
      let high2 = low0;
      let high3 = low0;
      for (let left = size; left > 0; left--) {
        const low = entries.pair(0);
        const high = entries.pair(2);
        let factor = right.splat(0);
        low0 = multiplyAdd(low0, factor, low);
        high0 = multiplyAdd(high0, factor, high);
        factor = right.splat(1);
        low1 = multiplyAdd(low1, factor, low);
        high1 = multiplyAdd(high1, factor, high);
        factor = right.splat(2);
        low2 = multiplyAdd(low2, factor, low);
        high2 = multiplyAdd(high2, factor, high);
        factor = right.splat(3);
        low3 = multiplyAdd(low3, factor, low);
        high3 = multiplyAdd(high3, factor, high);
        entries = entries.from(TILE);
        right = right.from(width);
      }
      storeRowPair(y.from(first * width + j), width, chunk.rows - first, low0, low1, low2, low3);
      storeRowPair(
        y.from((first + 2) * width + j),
        width,
        chunk.rows - first - 2,
        high0,
        high1,
        high2,
        high3,
      );
    }
  }
}

/** Four columns of two rows, of which only `rows` may exist. */
function storeRowPair(
  y: Span<f64>,
  width: i32,
  rows: i32,
  a: v128,
  b: v128,
  c: v128,
  d: v128,
): void {
  if (rows < 1) return;
  y.setVector(0, f64x2.shuffle(a, b, 0, 2));
  y.setVector(2, f64x2.shuffle(c, d, 0, 2));
  if (rows < 2) return;
  y.setVector(width, f64x2.shuffle(a, b, 1, 3));
  y.setVector(width + 2, f64x2.shuffle(c, d, 1, 3));
}
