// Finds nearest centroids in f32, at twice the lanes of f64, and says when that is not sure enough.
import { finiteBounds } from "./bounds";
import { Chunk } from "../base/chunk";
import { Span } from "../base/span";

/** Rows in a tile: four f32x4 accumulators. */
export const SIFT_TILE: i32 = 16;

/** Covers the error in the root of a square so small that it underflows an f32. */
export const TINY: f32 = 2e-19;

/** The centroids as f32 offsets from an origin, in scratch memory. */
@unmanaged
export class Sieve {
  k: i32 = 0;
  columns: i32 = 0;
  /** The low bits of a squared distance that are given over to its centroid's index. */
  indexMask: i32 = 0;
  /** A true distance lies within `relative` × the computed one + `absolute` of it. */
  relative: f32 = 0;
  absolute: f32 = 0;

  @inline
  get origin(): Span<f64> {
    return changetype<Span<f64>>(this).from(4);
  }

  @inline
  get tile(): Span<f32> {
    return this.origin.from((this.columns + 1) & ~1).as<f32>();
  }

  @inline
  get centroids(): Span<f32> {
    return this.tile.from(SIFT_TILE * this.columns);
  }
}

/** Without a `fixedOrigin`, the origin is the centroids' mean. */
export function prepareSieve(
  sieve: Sieve,
  centroids: Span<f64>,
  k: i32,
  columns: i32,
  fixedOrigin: Span<f64>,
): void {
  sieve.k = k;
  sieve.columns = columns;
  sieve.indexMask = k > 1 ? -1 >>> clz(k - 1) : 0;
  const origin = sieve.origin;
  origin.clear(columns);
  for (let c = 0; c < k; c++)
    for (let j = 0; j < columns; j++) origin[j] += centroids[c * columns + j] / k;
  if (fixedOrigin.given) for (let j = 0; j < columns; j++) origin[j] = fixedOrigin[j];
  let widest: f64 = 0;
  for (let c = 0; c < k; c++) {
    let squares: f64 = 0;
    for (let j = 0; j < columns; j++) {
      const offset = centroids[c * columns + j] - origin[j];
      sieve.centroids[c * columns + j] = f32(offset);
      squares += offset * offset;
    }
    widest = max(widest, squares);
  }
  // Rounding to f32 moves a point by at most 6e-8 of its offset, and each operation adds as much.
  sieve.relative = f32(columns + 16 + 2 * sieve.indexMask) * 6e-8;
  sieve.absolute = f32(2e-7 * sqrt(widest)) + TINY;
}

function offsetPair<T extends number>(row: Span<T>, j: i32, origin: v128): v128 {
  return f32x4.demote_f64x2_zero(f64x2.sub(row.pair(j), origin));
}

function gather<T extends number>(
  values: Span<T>,
  list: Span<i32>,
  sieve: Sieve,
  tile: Span<f32>,
): void {
  const columns = sieve.columns;
  const origins = sieve.origin;
  for (let lane = 0; lane < SIFT_TILE; lane += 4) {
    const four = list.from(lane);
    const a = values.from(four[0] * columns);
    const b = values.from(four[1] * columns);
    const c = values.from(four[2] * columns);
    const d = values.from(four[3] * columns);
    let target = tile.from(lane);
    let j = 0;
    for (; j + 2 <= columns; j += 2) {
      const origin = origins.vector(j);
      const ab = i32x4.shuffle(
        offsetPair<T>(a, j, origin),
        offsetPair<T>(b, j, origin),
        0,
        4,
        1,
        5,
      );
      const cd = i32x4.shuffle(
        offsetPair<T>(c, j, origin),
        offsetPair<T>(d, j, origin),
        0,
        4,
        1,
        5,
      );
      target.setVector(0, i64x2.shuffle(ab, cd, 0, 2));
      target.setVector(SIFT_TILE, i64x2.shuffle(ab, cd, 1, 3));
      target = target.from(2 * SIFT_TILE);
    }
    if (j == columns) continue;
    const origin = origins.splat(j);
    const ab = f32x4.demote_f64x2_zero(f64x2.sub(f64x2(f64(a[j]), f64(b[j])), origin));
    const cd = f32x4.demote_f64x2_zero(f64x2.sub(f64x2(f64(c[j]), f64(d[j])), origin));
    target.setVector(0, i64x2.shuffle(ab, cd, 0, 2));
  }
}

/** Transposes the 16 listed rows into `tile`, as offsets from the sieve's origin. */
export function gatherOffsets(chunk: Chunk, list: Span<i32>, sieve: Sieve, tile: Span<f32>): void {
  if (chunk.single) gather<f32>(chunk.values<f32>(), list, sieve, tile);
  else gather<f64>(chunk.values<f64>(), list, sieve, tile);
}

function addSquare(sum: v128, a: v128, b: v128): v128 {
  const gap = f32x4.sub(a, b);
  return f32x4.add(sum, f32x4.mul(gap, gap));
}

/** Writes four rows' verdicts, and returns the lanes that are sure. */
function judge(sieve: Sieve, best: v128, second: v128, verdicts: Span<f32>): v128 {
  const absolute = f32x4.splat(sieve.absolute);
  const above = f32x4.add(f32x4.mul(f32x4.sqrt(best), f32x4.splat(1 + sieve.relative)), absolute);
  const below = f32x4.sub(
    f32x4.mul(finiteBounds(f32x4.sqrt(second)), f32x4.splat(1 - sieve.relative)),
    absolute,
  );
  verdicts.setVector(0, v128.and(best, i32x4.splat(sieve.indexMask)));
  verdicts.setVector(SIFT_TILE, above);
  verdicts.setVector(2 * SIFT_TILE, below);
  return f32x4.lt(above, below);
}

/**
 * For a tile's rows, `verdicts` receives 16 winners (i32), 16 upper bounds on the distances to them
 * and 16 lower bounds on the distances to the rest. Returns whether every winner is certain.
 */
export function sift(tile: Span<f32>, sieve: Sieve, verdicts: Span<f32>): bool {
  const end = tile.from(SIFT_TILE * sieve.columns).address;
  const valueMask = i32x4.splat(~sieve.indexMask);
  let centroid = sieve.centroids;
  // Floats that are not negative order as integers do, and the integer minimum is quicker.
  let best0 = f32x4.splat(Infinity);
  let best1 = best0;
  let best2 = best0;
  let best3 = best0;
  let second0 = best0;
  let second1 = best0;
  let second2 = best0;
  let second3 = best0;
  for (let c = 0, k = sieve.k; c < k; c++) {
    let sum0 = f32x4.splat(0);
    let sum1 = sum0;
    let sum2 = sum0;
    let sum3 = sum0;
    let column = tile;
    do {
      const coordinate = centroid.splat(0);
      sum0 = addSquare(sum0, coordinate, column.vector(0));
      sum1 = addSquare(sum1, coordinate, column.vector(4));
      sum2 = addSquare(sum2, coordinate, column.vector(8));
      sum3 = addSquare(sum3, coordinate, column.vector(12));
      centroid = centroid.from(1);
      column = column.from(SIFT_TILE);
    } while (column.address != end);
    const index = i32x4.splat(c);
    sum0 = v128.or(v128.and(sum0, valueMask), index);
    sum1 = v128.or(v128.and(sum1, valueMask), index);
    sum2 = v128.or(v128.and(sum2, valueMask), index);
    sum3 = v128.or(v128.and(sum3, valueMask), index);
    second0 = i32x4.min_s(second0, i32x4.max_s(best0, sum0));
    second1 = i32x4.min_s(second1, i32x4.max_s(best1, sum1));
    second2 = i32x4.min_s(second2, i32x4.max_s(best2, sum2));
    second3 = i32x4.min_s(second3, i32x4.max_s(best3, sum3));
    best0 = i32x4.min_s(best0, sum0);
    best1 = i32x4.min_s(best1, sum1);
    best2 = i32x4.min_s(best2, sum2);
    best3 = i32x4.min_s(best3, sum3);
  }
  const low = v128.and(
    judge(sieve, best0, second0, verdicts),
    judge(sieve, best1, second1, verdicts.from(4)),
  );
  const high = v128.and(
    judge(sieve, best2, second2, verdicts.from(8)),
    judge(sieve, best3, second3, verdicts.from(12)),
  );
  return i32x4.all_true(v128.and(low, high));
}
