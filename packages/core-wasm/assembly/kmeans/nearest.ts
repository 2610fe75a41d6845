// Nearest-centroid assignment with one pair of bounds per row (Hamerly, 2010).
import { accumulate, accumulateMoves } from "./accumulate";
import { finiteBounds, roundDown, roundUp } from "./bounds";
import { BLOCK, Chunk, listRows, padList } from "../base/chunk";
import {
  LIST,
  TILE,
  exactDistance,
  nextTileDistances,
  tileDistances,
  tileResults,
} from "../base/distances";
import { SIFT_TILE, Sieve, TINY, gatherOffsets, prepareSieve, sift } from "./sift";
import { Span } from "../base/span";

/** `sift`'s verdicts for eight listed rows, from f64 distances. Ties go to the lowest index. */
function decide(
  chunk: Chunk,
  list: Span<i32>,
  centroids: Span<f64>,
  k: i32,
  results: Span<f64>,
  verdicts: Span<f32>,
): void {
  tileDistances(chunk, list, centroids, k, results);
  for (let lane = 0; lane < TILE; lane += 4) {
    let distances = results.from(lane);
    let bestLow = distances.vector(0);
    let bestHigh = distances.vector(2);
    let secondLow = f64x2.splat(Infinity);
    let secondHigh = secondLow;
    let winners = i32x4.splat(0);
    for (let c = 1; c < k; c++) {
      distances = distances.from(TILE);
      const low = distances.vector(0);
      const high = distances.vector(2);
      const closer = i32x4.shuffle(f64x2.lt(low, bestLow), f64x2.lt(high, bestHigh), 0, 2, 4, 6);
      // Indices only rise, so a maximum does the work of a select.
      winners = i32x4.max_s(winners, v128.and(closer, i32x4.splat(c)));
      secondLow = f64x2.pmin(secondLow, f64x2.pmax(low, bestLow));
      secondHigh = f64x2.pmin(secondHigh, f64x2.pmax(high, bestHigh));
      bestLow = f64x2.pmin(bestLow, low);
      bestHigh = f64x2.pmin(bestHigh, high);
    }
    const above = f32x4.mul(roots(bestLow, bestHigh), f32x4.splat(1.0000005));
    const below = f32x4.mul(finiteBounds(roots(secondLow, secondHigh)), f32x4.splat(0.9999995));
    verdicts.setVector(lane, winners);
    verdicts.setVector(lane + SIFT_TILE, f32x4.add(above, f32x4.splat(TINY)));
    verdicts.setVector(lane + 2 * SIFT_TILE, f32x4.sub(below, f32x4.splat(TINY)));
  }
}

/**
 * Labels the listed rows. Cuts the list down to the rows whose label changed, returns their number,
 * and notes their old labels in `before`.
 */
export function scan(
  chunk: Chunk,
  list: Span<i32>,
  count: i32,
  centroids: Span<f64>,
  k: i32,
  labels: Span<i32>,
  upper: Span<f32>,
  lower: Span<f32>,
  tiles: Span<f32>,
  tilesReady: i32,
  before: Span<i32>,
  results: Span<f64>,
): i32 {
  const verdicts = verdictsIn(chunk, k, results);
  const sieve = sieveAfter(verdicts);
  const winners = verdicts.as<i32>();
  let moves = 0;
  padList(list, count, SIFT_TILE);
  for (let first = 0; first < count; first += SIFT_TILE) {
    const rows = list.from(first);
    const tile = tiles.given ? tiles.from(rows[0] * chunk.columns) : sieve.tile;
    if (!chunk.sparse && !tilesReady) gatherOffsets(chunk, rows, sieve, tile);
    if (chunk.sparse || !sift(tile, sieve, verdicts)) {
      decide(chunk, rows, centroids, k, results, verdicts);
      decide(chunk, rows.from(TILE), centroids, k, results, verdicts.from(TILE));
    }
    let differing = 0;
    for (let lane = 0; lane < SIFT_TILE; lane += 4) {
      const four = rows.from(lane);
      const old = i32x4(labels[four[0]], labels[four[1]], labels[four[2]], labels[four[3]]);
      differing |= i32x4.bitmask(i32x4.ne(old, winners.vector(lane))) << lane;
      if (!lower.given) continue;
      scatter(upper, four, verdicts.vector(lane + SIFT_TILE));
      scatter(lower, four, verdicts.vector(lane + 2 * SIFT_TILE));
    }
    if (count - first < SIFT_TILE) differing &= (1 << (count - first)) - 1;
    for (; differing != 0; differing &= differing - 1) {
      const lane = ctz(differing);
      const row = (list[moves++] = rows[lane]);
      before[row] = labels[row];
      labels[row] = winners[lane];
    }
  }
  return moves;
}

/** In scratch memory the verdicts follow `tileDistances`'s room, and the sieve follows them. */
export function verdictsIn(chunk: Chunk, k: i32, results: Span<f64>): Span<f32> {
  return results.from(TILE * (k + (chunk.sparse ? 1 : chunk.columns))).as<f32>();
}

export function sieveAfter(verdicts: Span<f32>): Sieve {
  return changetype<Sieve>(verdicts.from(3 * SIFT_TILE));
}

function roots(low: v128, high: v128): v128 {
  return f32x4.sqrt(
    i64x2.shuffle(f32x4.demote_f64x2_zero(low), f32x4.demote_f64x2_zero(high), 0, 2),
  );
}

function scatter(table: Span<f32>, rows: Span<i32>, values: v128): void {
  v128.store32_lane(table.from(rows[0]).address, values, 0);
  v128.store32_lane(table.from(rows[1]).address, values, 1);
  v128.store32_lane(table.from(rows[2]).address, values, 2);
  v128.store32_lane(table.from(rows[3]).address, values, 3);
}

function lookUp(table: Span<f32>, labels: Span<i32>): v128 {
  return f32x4(table[labels[0]], table[labels[1]], table[labels[2]], table[labels[3]]);
}

/** Brings the bounds of rows [first, end) up to date, and lists those whose label may change. */
export function listDoubtful(
  first: i32,
  end: i32,
  k: i32,
  labels: Span<i32>,
  upper: Span<f32>,
  lower: Span<f32>,
  drifts: Span<f32>,
  separations: Span<f32>,
  list: Span<i32>,
): i32 {
  let count = 0;
  let row = first;
  for (; row + 4 <= end; row += 4) {
    const own = labels.from(row);
    const reach = f32x4.mul(
      f32x4.add(upper.vector(row), lookUp(drifts, own)),
      f32x4.splat(1.0000005),
    );
    const othersDrift = lookUp(drifts.from(k), own);
    const separation = separations.given ? lookUp(separations, own) : f32x4.splat(0);
    // By the triangle inequality both of these bound the distance to every other centroid.
    const bound = f32x4.mul(
      f32x4.pmax(f32x4.sub(lower.vector(row), othersDrift), f32x4.sub(separation, reach)),
      f32x4.splat(0.9999995),
    );
    upper.setVector(row, reach);
    lower.setVector(row, bound);
    const doubtful = ~i32x4.bitmask(f32x4.lt(reach, bound));
    list[count] = row;
    count += doubtful & 1;
    list[count] = row + 1;
    count += (doubtful >> 1) & 1;
    list[count] = row + 2;
    count += (doubtful >> 2) & 1;
    list[count] = row + 3;
    count += (doubtful >> 3) & 1;
  }
  for (; row < end; row++) {
    lower[row] = 0;
    list[count++] = row;
  }
  return count;
}

/** Measures the listed rows' own distances, and keeps the rows that are still in doubt. */
function tighten(
  chunk: Chunk,
  list: Span<i32>,
  count: i32,
  centroids: Span<f64>,
  labels: Span<i32>,
  upper: Span<f32>,
  lower: Span<f32>,
): i32 {
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const row = (list[kept] = list[i]);
    upper[row] = roundUp(sqrt(exactDistance(chunk, row, centroids, labels[row])));
    kept += i32(upper[row] >= lower[row]);
  }
  return kept;
}

/** Labels all of the chunk's dense rows, for other kernels. */
export function labelNearest(
  chunk: Chunk,
  centroids: Span<f64>,
  k: i32,
  labels: Span<i32>,
  scratch: Span<i32>,
): void {
  const none = changetype<Span<f32>>(0);
  const results = tileResults(scratch);
  prepareSieve(
    sieveAfter(verdictsIn(chunk, k, results)),
    centroids,
    k,
    chunk.columns,
    none.as<f64>(),
  );
  for (let first = 0; first < chunk.rows; first += BLOCK) {
    const count = listRows(first, min(first + BLOCK, chunk.rows), none.as<i32>(), 0, scratch);
    scan(
      chunk,
      scratch,
      count,
      centroids,
      k,
      labels,
      none,
      none,
      none,
      0,
      scratch.from(LIST - first),
      results,
    );
  }
}

/**
 * Labels each row with its nearest centroid and adds it to any `totals` (see accumulate.ts). With
 * `movesOnly`, the totals are just the changes that come from rows with a new label.
 *
 * With `owners`, only the rows of one `owner` are handled. `upper` and `lower` receive bounds, and
 * `drifts` says that they hold the previous call's: its first k entries are how far each centroid
 * has moved since, and the next k the farthest that any other has.
 *
 * Instead of bounds, `tiles` may keep all dense rows as `sift` wants them, relative to `origin`, for
 * calls that say `tilesReady`. It needs room for a multiple of 16 rows.
 * @optional weights owners owner upper lower drifts separations tiles origin tilesReady movesOnly totals
 */
export function assign(
  chunk: Chunk,
  centroids: Span<f64>,
  k: i32,
  weights: Span<f64>,
  owners: Span<i32>,
  owner: i32,
  labels: Span<i32>,
  upper: Span<f32>,
  lower: Span<f32>,
  drifts: Span<f32>,
  separations: Span<f32>,
  tiles: Span<f32>,
  origin: Span<f64>,
  tilesReady: i32,
  movesOnly: i32,
  totals: Span<f64>,
  changed: Span<f64>,
  scratch: Span<i32>,
): void {
  const list = scratch;
  if (!chunk.sparse)
    prepareSieve(
      sieveAfter(verdictsIn(chunk, k, tileResults(scratch))),
      centroids,
      k,
      chunk.columns,
      origin,
    );
  for (let first = 0; first < chunk.rows; first += BLOCK) {
    const end = min(first + BLOCK, chunk.rows);
    const before = scratch.from(LIST - first);
    let count = drifts.given
      ? listDoubtful(first, end, k, labels, upper, lower, drifts, separations, list)
      : listRows(first, end, owners, owner, list);
    // Among few centroids, a full scan costs no more than one distance alone.
    if (drifts.given && k > 12 && !chunk.sparse)
      count = tighten(chunk, list, count, centroids, labels, upper, lower);
    const moves = scan(
      chunk,
      list,
      count,
      centroids,
      k,
      labels,
      upper,
      lower,
      tiles,
      tilesReady,
      before,
      tileResults(scratch),
    );
    changed[0] += moves;
    if (!totals.given) continue;
    if (movesOnly)
      accumulateMoves(chunk, list, moves, before, labels, weights, centroids, k, totals);
    else
      accumulate(
        chunk,
        list,
        listRows(first, end, owners, owner, list),
        labels,
        weights,
        1,
        centroids,
        k,
        totals,
      );
  }
}

/** For each centroid (the chunk's rows), a lower bound on its distance to the nearest other. */
export function separations(
  chunk: Chunk,
  centroids: Span<f64>,
  k: i32,
  out: Span<f32>,
  scratch: Span<i32>,
): void {
  const results = tileResults(scratch);
  for (let first = 0; first < chunk.rows; first += TILE) {
    const count = nextTileDistances(chunk, first, centroids, k, scratch);
    for (let lane = 0; lane < count; lane++) {
      results[(chunk.start + first + lane) * TILE + lane] = Infinity;
      let least: f64 = Infinity;
      for (let c = 0; c < k; c++)
        if (results[c * TILE + lane] < least) least = results[c * TILE + lane];
      out[first + lane] = roundDown(sqrt(least));
    }
  }
}
