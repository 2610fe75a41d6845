// Per-cluster totals of labelled rows. A cluster's record is laid out by TOTALS. Its columns'
// sums are Σw·(x − c) for dense rows or Σw·x for sparse ones. Summing offsets from the
// centroid keeps the mean precise far from the origin, and gives the distance d on the way.
import { BLOCK, Chunk, listRows } from "../base/chunk";
import { fromExpansion } from "../base/distances";
import { sparseStride } from "../base/layout";
import { TOTALS } from "./layout";
import { prefetch } from "./prefetch";
import { Span, sumLanes } from "../base/span";

function addToHeader(record: Span<f64>, weight: f64, squared: f64): void {
  // The weight and the squared distance are adjacent, so one vector adds both.
  const terms = f64x2(weight, weight * squared);
  record.setVector(TOTALS.weight, f64x2.add(record.vector(TOTALS.weight), terms));
  record[TOTALS.distance] += weight * sqrt(squared);
}

/** Adds two columns of a point to its cluster's sums. Returns their squared offsets. */
function addPair<T extends number>(
  point: Span<T>,
  centroid: Span<f64>,
  sums: Span<f64>,
  j: i32,
  weight: v128,
): v128 {
  const gap = f64x2.sub(point.pair(j), centroid.vector(j));
  sums.setVector(j, f64x2.add(sums.vector(j), f64x2.mul(gap, weight)));
  return f64x2.mul(gap, gap);
}

function accumulateDense<T extends number>(
  chunk: Chunk,
  list: Span<i32>,
  count: i32,
  labels: Span<i32>,
  weights: Span<f64>,
  sign: f64,
  centroids: Span<f64>,
  totals: Span<f64>,
): void {
  const columns = chunk.columns;
  const tail = columns & 7;
  const values = chunk.values<T>();
  for (let i = 0; i < count; i++) {
    const row = list[i];
    const label = labels[row];
    const weight = weights.given ? sign * weights[row] : sign;
    const pair = f64x2.splat(weight);
    let point = values.from(row * columns);
    let centroid = centroids.from(label * columns);
    const record = totals.from(label * (columns + TOTALS.sums));
    let sums = record.from(TOTALS.sums);
    let squares = f64x2.splat(0);
    for (let left = columns; left >= 8; left -= 8) {
      const low = f64x2.add(
        addPair<T>(point, centroid, sums, 0, pair),
        addPair<T>(point, centroid, sums, 2, pair),
      );
      const high = f64x2.add(
        addPair<T>(point, centroid, sums, 4, pair),
        addPair<T>(point, centroid, sums, 6, pair),
      );
      squares = f64x2.add(squares, f64x2.add(low, high));
      point = point.from(8);
      centroid = centroid.from(8);
      sums = sums.from(8);
    }
    if (tail >= 2) squares = f64x2.add(squares, addPair<T>(point, centroid, sums, 0, pair));
    if (tail >= 4) squares = f64x2.add(squares, addPair<T>(point, centroid, sums, 2, pair));
    if (tail >= 6) squares = f64x2.add(squares, addPair<T>(point, centroid, sums, 4, pair));
    let squared = sumLanes(squares);
    if (tail & 1) {
      const gap = f64(point[tail - 1]) - centroid[tail - 1];
      sums[tail - 1] += gap * weight;
      squared += gap * gap;
    }
    addToHeader(record, weight, squared);
  }
}

function accumulateSparse<T extends number>(
  chunk: Chunk,
  list: Span<i32>,
  count: i32,
  labels: Span<i32>,
  weights: Span<f64>,
  sign: f64,
  centroids: Span<f64>,
  k: i32,
  totals: Span<f64>,
): void {
  const values = chunk.values<T>();
  const indices = chunk.indices;
  const stride = sparseStride(k);
  for (let i = 0; i < count; i++) {
    const row = list[i];
    const label = labels[row];
    const weight = weights.given ? sign * weights[row] : sign;
    const record = totals.from(label * (chunk.columns + TOTALS.sums));
    let norm: f64 = 0;
    let dot: f64 = 0;
    for (let at = chunk.indptr[row], end = chunk.indptr[row + 1]; at < end; at++) {
      const value = f64(values[at]);
      record[TOTALS.sums + indices[at]] += weight * value;
      norm += value * value;
      dot += value * centroids[indices[at] * stride + label];
    }
    const squared = fromExpansion(norm + centroids[chunk.columns * stride + label], dot);
    addToHeader(record, weight, squared);
  }
}

/** Adds the listed rows to `totals`, or with a `sign` of −1 takes them away. */
export function accumulate(
  chunk: Chunk,
  list: Span<i32>,
  count: i32,
  labels: Span<i32>,
  weights: Span<f64>,
  sign: f64,
  centroids: Span<f64>,
  k: i32,
  totals: Span<f64>,
): void {
  if (chunk.sparse && chunk.single) {
    accumulateSparse<f32>(chunk, list, count, labels, weights, sign, centroids, k, totals);
  } else if (chunk.sparse) {
    accumulateSparse<f64>(chunk, list, count, labels, weights, sign, centroids, k, totals);
  } else if (chunk.single) {
    accumulateDense<f32>(chunk, list, count, labels, weights, sign, centroids, totals);
  } else {
    accumulateDense<f64>(chunk, list, count, labels, weights, sign, centroids, totals);
  }
}

/**
 * Takes the listed rows out of the clusters they were in `before`, and adds them to their new ones.
 * The list needs room for one more.
 */
export function accumulateMoves(
  chunk: Chunk,
  list: Span<i32>,
  count: i32,
  before: Span<i32>,
  labels: Span<i32>,
  weights: Span<f64>,
  centroids: Span<f64>,
  k: i32,
  totals: Span<f64>,
): void {
  if (!chunk.sparse)
    prefetch(chunk.values<u8>().address, chunk.columns * (chunk.single ? 4 : 8), list, count);
  accumulate(chunk, list, count, before, weights, -1, centroids, k, totals);
  accumulate(chunk, list, count, labels, weights, 1, centroids, k, totals);
}

/**
 * The totals of rows that are labelled already.
 * @optional weights owners owner
 */
export function sumClusters(
  chunk: Chunk,
  centroids: Span<f64>,
  k: i32,
  weights: Span<f64>,
  owners: Span<i32>,
  owner: i32,
  labels: Span<i32>,
  totals: Span<f64>,
  scratch: Span<i32>,
): void {
  for (let first = 0; first < chunk.rows; first += BLOCK) {
    const count = listRows(first, min(first + BLOCK, chunk.rows), owners, owner, scratch);
    accumulate(chunk, scratch, count, labels, weights, 1, centroids, k, totals);
  }
}

/**
 * The changes in the totals of rows whose label is no longer their `previous` one.
 * @optional weights
 */
export function sumMoves(
  chunk: Chunk,
  centroids: Span<f64>,
  k: i32,
  weights: Span<f64>,
  previous: Span<i32>,
  labels: Span<i32>,
  totals: Span<f64>,
  scratch: Span<i32>,
): void {
  // Short lists keep the rows in the cache between being taken away and being added.
  const most = max(1, min(BLOCK, 16384 / chunk.columns));
  for (let row = 0; row < chunk.rows;) {
    let count = 0;
    for (; row < chunk.rows && count < most; row++) {
      scratch[count] = row;
      count += i32(labels[row] != previous[row]);
    }
    accumulateMoves(chunk, scratch, count, previous, labels, weights, centroids, k, totals);
  }
}
