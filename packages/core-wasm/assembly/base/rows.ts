// Kernels that check or rewrite the rows themselves.
import { Chunk } from "./chunk";
import { Span } from "./span";

function largestMagnitude<T extends number>(values: Span<T>, count: i32): f64 {
  let largest = f64x2.splat(0);
  // x − x is 0 for a finite x and NaN otherwise, so any set bit means a bad value.
  let poison = f64x2.splat(0);
  let i = 0;
  for (; i + 4 <= count; i += 4) {
    const low = f64x2.abs(values.pair(i));
    const high = f64x2.abs(values.pair(i + 2));
    largest = f64x2.pmax(largest, f64x2.pmax(low, high));
    poison = v128.or(poison, v128.or(f64x2.sub(low, low), f64x2.sub(high, high)));
  }
  let result = max(f64x2.extract_lane(largest, 0), f64x2.extract_lane(largest, 1));
  for (; i < count; i++) result = max(result, abs(f64(values[i])));
  return v128.any_true(poison) ? NaN : result;
}

function inspectAs<T extends number>(chunk: Chunk, report: Span<f64>): void {
  const values = chunk.values<T>();
  let at = chunk.offset(0);
  report[0] = largestMagnitude<T>(values.from(at), chunk.offset(chunk.rows) - at);
  if (isFinite(report[0])) return;
  while (isFinite(f64(values[at]))) at++;
  let row = 0;
  while (chunk.offset(row + 1) <= at) row++;
  report[0] = f64(values[at]);
  report[1] = chunk.start + row;
  report[2] = chunk.sparse ? chunk.indices[at] : at - chunk.offset(row);
}

/** Reports the largest magnitude, or else the first value that is not finite, its row and column. */
export function inspect(chunk: Chunk, report: Span<f64>): void {
  if (chunk.single) inspectAs<f32>(chunk, report);
  else inspectAs<f64>(chunk, report);
}

function multiply<T extends number>(values: Span<T>, count: i32, factor: f64): void {
  for (let i = 0; i < count; i++) values[i] = (f64(values[i]) * factor) as T;
}

export function rescale(chunk: Chunk, factor: f64): void {
  const first = chunk.offset(0);
  const count = chunk.offset(chunk.rows) - first;
  if (chunk.single) multiply<f32>(chunk.values<f32>().from(first), count, factor);
  else multiply<f64>(chunk.values<f64>().from(first), count, factor);
}

function sumOfSquares<T extends number>(values: Span<T>, count: i32): f64 {
  let sum: f64 = 0;
  for (let i = 0; i < count; i++) sum += f64(values[i]) * f64(values[i]);
  return sum;
}

function normalizeAs<T extends number>(
  chunk: Chunk,
  nonzero: Span<f64>,
  zeroRows: Span<f64>,
): void {
  for (let row = 0; row < chunk.rows; row++) {
    const values = chunk.values<T>().from(chunk.offset(row));
    const count = chunk.offset(row + 1) - chunk.offset(row);
    let squares = sumOfSquares<T>(values, count);
    if (squares < 1e-280 || squares > 1e280) {
      const largest = largestMagnitude<T>(values, count);
      if (largest > 0) for (let i = 0; i < count; i++) values[i] = (f64(values[i]) / largest) as T;
      squares = sumOfSquares<T>(values, count);
    }
    if (squares > 0) multiply<T>(values, count, 1 / sqrt(squares));
    else zeroRows[0] += 1;
    if (nonzero.given) nonzero[row] = f64(squares > 0);
  }
}

/**
 * Scales rows to unit length. Zero rows stay, are counted, and get 0 in `nonzero` (optional).
 * @optional nonzero
 */
export function normalize(chunk: Chunk, nonzero: Span<f64>, zeroRows: Span<f64>): void {
  if (chunk.single) normalizeAs<f32>(chunk, nonzero, zeroRows);
  else normalizeAs<f64>(chunk, nonzero, zeroRows);
}

/** Each row's squared length. */
export function rowNorms(chunk: Chunk, out: Span<f64>): void {
  for (let row = 0; row < chunk.rows; row++) {
    const first = chunk.offset(row);
    const count = chunk.offset(row + 1) - first;
    out[row] = chunk.single
      ? sumOfSquares<f32>(chunk.values<f32>().from(first), count)
      : sumOfSquares<f64>(chunk.values<f64>().from(first), count);
  }
}
