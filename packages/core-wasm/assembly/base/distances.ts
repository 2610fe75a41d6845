// Squared Euclidean distances, computed in f64 whatever the rows' type.
//
// Dense rows use Σ(x − c)², which cannot cancel. Their centroids are k × columns, row-major.
// Sparse rows use ‖x‖² − 2x·c + ‖c‖². Their centroids are transposed, each column padded to a
// multiple of 8 centroids, with the squared norms as one more column.
import { BLOCK, Chunk, listRows, padList } from "./chunk";
import { sparseStride } from "./layout";
import { Span, sumLanes } from "./span";

/** Rows in a tile: four f64x2 accumulators. */
export const TILE: i32 = 8;

/** Room for a block's row list and its padding. */
export const LIST: i32 = BLOCK + 2 * TILE;

/** ‖x − c‖² from its expansion. A result that is only rounding noise becomes 0. */
export function fromExpansion(norms: f64, dot: f64): f64 {
  const distance = norms - 2 * dot;
  return distance > norms * 1e-14 ? distance : 0;
}

export function rowDistance<T extends number>(
  row: Span<T>,
  centroid: Span<f64>,
  columns: i32,
): f64 {
  let even = f64x2.splat(0);
  let odd = even;
  let j = 0;
  for (; j + 4 <= columns; j += 4) {
    const low = f64x2.sub(row.pair(j), centroid.vector(j));
    const high = f64x2.sub(row.from(j).pair(2), centroid.from(j).vector(2));
    even = f64x2.add(even, f64x2.mul(low, low));
    odd = f64x2.add(odd, f64x2.mul(high, high));
  }
  let sum = sumLanes(f64x2.add(even, odd));
  for (; j < columns; j++) {
    const gap = f64(row[j]) - centroid[j];
    sum += gap * gap;
  }
  return sum;
}

/** From one dense row of the chunk to centroid c. */
export function exactDistance(chunk: Chunk, row: i32, centroids: Span<f64>, c: i32): f64 {
  const columns = chunk.columns;
  const centroid = centroids.from(c * columns);
  return chunk.single
    ? rowDistance<f32>(chunk.values<f32>().from(row * columns), centroid, columns)
    : rowDistance<f64>(chunk.values<f64>().from(row * columns), centroid, columns);
}

/** Transposes the eight listed rows into `tile`, columns × 8. */
function gatherTile<T extends number>(
  values: Span<T>,
  columns: i32,
  list: Span<i32>,
  tile: Span<f64>,
): void {
  for (let lane = 0; lane < TILE; lane += 2) {
    const first = values.from(list[lane] * columns);
    const second = values.from(list[lane + 1] * columns);
    let target = tile.from(lane);
    let j = 0;
    for (; j + 2 <= columns; j += 2) {
      const a = first.pair(j);
      const b = second.pair(j);
      target.setVector(0, f64x2.shuffle(a, b, 0, 2));
      target.setVector(TILE, f64x2.shuffle(a, b, 1, 3));
      target = target.from(2 * TILE);
    }
    if (j < columns) target.setVector(0, f64x2(f64(first[j]), f64(second[j])));
  }
}

/** out[c × 8 + lane] = ‖row − centroid c‖² for a gathered tile. Lanes are rows, so no tail arises. */
function tileToCentroids(
  tile: Span<f64>,
  columns: i32,
  centroids: Span<f64>,
  k: i32,
  out: Span<f64>,
): void {
  const end = tile.from(columns * TILE).address;
  for (let c = 0; c < k; c++) {
    let sum0 = f64x2.splat(0);
    let sum1 = sum0;
    let sum2 = sum0;
    let sum3 = sum0;
    let column = tile;
    do {
      const coordinate = centroids.splat(0);
      const gap0 = f64x2.sub(coordinate, column.vector(0));
      const gap1 = f64x2.sub(coordinate, column.vector(2));
      const gap2 = f64x2.sub(coordinate, column.vector(4));
      const gap3 = f64x2.sub(coordinate, column.vector(6));
      sum0 = f64x2.add(sum0, f64x2.mul(gap0, gap0));
      sum1 = f64x2.add(sum1, f64x2.mul(gap1, gap1));
      sum2 = f64x2.add(sum2, f64x2.mul(gap2, gap2));
      sum3 = f64x2.add(sum3, f64x2.mul(gap3, gap3));
      centroids = centroids.from(1);
      column = column.from(TILE);
    } while (column.address != end);
    out.setVector(0, sum0);
    out.setVector(2, sum1);
    out.setVector(4, sum2);
    out.setVector(6, sum3);
    out = out.from(TILE);
  }
}

/** One sparse row against eight centroids at a time; out[c × 8]. `dots` holds 8 numbers. */
function sparseRowToCentroids<T extends number>(
  chunk: Chunk,
  row: i32,
  centroids: Span<f64>,
  k: i32,
  dots: Span<f64>,
  out: Span<f64>,
): void {
  const values = chunk.values<T>();
  const indices = chunk.indices;
  const first = chunk.indptr[row];
  const end = chunk.indptr[row + 1];
  const stride = sparseStride(k);
  const norms = centroids.from(chunk.columns * stride);
  let norm: f64 = 0;
  for (let at = first; at < end; at++) norm += f64(values[at]) * f64(values[at]);
  for (let c = 0; c < k; c += 8) {
    let sum0 = f64x2.splat(0);
    let sum1 = sum0;
    let sum2 = sum0;
    let sum3 = sum0;
    for (let at = first; at < end; at++) {
      const value = f64x2.splat(f64(values[at]));
      const column = centroids.from(indices[at] * stride + c);
      sum0 = f64x2.add(sum0, f64x2.mul(value, column.vector(0)));
      sum1 = f64x2.add(sum1, f64x2.mul(value, column.vector(2)));
      sum2 = f64x2.add(sum2, f64x2.mul(value, column.vector(4)));
      sum3 = f64x2.add(sum3, f64x2.mul(value, column.vector(6)));
    }
    dots.setVector(0, sum0);
    dots.setVector(2, sum1);
    dots.setVector(4, sum2);
    dots.setVector(6, sum3);
    for (let i = c; i < min(c + 8, k); i++)
      out[i * TILE] = fromExpansion(norm + norms[i], dots[i - c]);
  }
}

/** Scratch memory holds two row lists, then k × 8 distances, then a tile. */
export function tileResults(scratch: Span<i32>): Span<f64> {
  return scratch.from(2 * LIST).as<f64>();
}

/** Distances from the eight listed rows to k centroids, into `out`. The tile goes after them. */
export function tileDistances(
  chunk: Chunk,
  list: Span<i32>,
  centroids: Span<f64>,
  k: i32,
  out: Span<f64>,
): void {
  const tile = out.from(k * TILE);
  if (chunk.sparse) {
    for (let lane = 0; lane < TILE; lane++) {
      const target = out.from(lane);
      if (chunk.single) sparseRowToCentroids<f32>(chunk, list[lane], centroids, k, tile, target);
      else sparseRowToCentroids<f64>(chunk, list[lane], centroids, k, tile, target);
    }
    return;
  }
  if (chunk.single) gatherTile<f32>(chunk.values<f32>(), chunk.columns, list, tile);
  else gatherTile<f64>(chunk.values<f64>(), chunk.columns, list, tile);
  tileToCentroids(tile, chunk.columns, centroids, k, out);
}

/** `tileDistances` for the consecutive rows from `first`. Returns how many of the eight exist. */
export function nextTileDistances(
  chunk: Chunk,
  first: i32,
  centroids: Span<f64>,
  k: i32,
  scratch: Span<i32>,
): i32 {
  const count = listRows(
    first,
    min(first + TILE, chunk.rows),
    changetype<Span<i32>>(0),
    0,
    scratch,
  );
  padList(scratch, count, TILE);
  tileDistances(chunk, scratch, centroids, k, tileResults(scratch));
  return count;
}
