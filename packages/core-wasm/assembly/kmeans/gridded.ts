// Nearest-centroid assignment of narrow rows, sifted on the 16-bit grid.
import { BLOCK, Chunk, listRows, padList } from "../base/chunk";
import { LIST, tileResults } from "../base/distances";
import { Span } from "../base/span";
import { accumulate, accumulateMoves } from "./accumulate";
import { GRID_TILE, GridSieve, prepareGridSieve, siftOnGrid } from "./grid-sift";
import { codeLength } from "./layout";
import { listDoubtful, scan, sieveAfter, verdictsIn } from "./nearest";
import { prefetch } from "./prefetch";
import { prepareSieve } from "./sift";

/**
 * As `assign` with bounds, for dense rows and at least two centroids, given the codes of both in `ball`.
 * Rows in doubt are sifted on the grid, and `unsure` counts those that have to be scanned after that.
 * @optional weights drifts separations movesOnly
 */
export function assignGridded(
  chunk: Chunk,
  centroids: Span<f64>,
  centroidCodes: Span<i32>,
  centroidNorms: Span<i32>,
  k: i32,
  weights: Span<f64>,
  ball: Span<f64>,
  codes: Span<i32>,
  norms: Span<i32>,
  labels: Span<i32>,
  upper: Span<f32>,
  lower: Span<f32>,
  drifts: Span<f32>,
  separations: Span<f32>,
  movesOnly: i32,
  totals: Span<f64>,
  changed: Span<f64>,
  unsure: Span<f64>,
  scratch: Span<i32>,
  gridScratch: Span<i32>,
): void {
  const none = changetype<Span<f32>>(0);
  const list = scratch;
  const moved = gridScratch;
  const results = tileResults(scratch);
  const verdicts = verdictsIn(chunk, k, results);
  const winners = verdicts.as<i32>();
  const sieve = changetype<GridSieve>(moved.from(BLOCK + 4));
  prepareGridSieve(sieve, centroidCodes, centroidNorms, k, chunk.columns, ball);
  prepareSieve(sieveAfter(verdicts), centroids, k, chunk.columns, none.as<f64>());
  for (let first = 0; first < chunk.rows; first += BLOCK) {
    const end = min(first + BLOCK, chunk.rows);
    const before = scratch.from(LIST - first);
    const count = drifts.given
      ? listDoubtful(first, end, k, labels, upper, lower, drifts, separations, list)
      : listRows(first, end, none.as<i32>(), 0, list);
    prefetch(codes.address, 4 * codeLength(chunk.columns), list, count);
    padList(list, count, GRID_TILE);
    let moves = 0;
    let left = 0;
    for (let at = 0; at < count; at += GRID_TILE) {
      const rows = list.from(at);
      const sure = siftOnGrid(codes, norms, rows, sieve, verdicts);
      for (let lane = 0, lanes = min(GRID_TILE, count - at); lane < lanes; lane++) {
        const row = rows[lane];
        if (((sure >> lane) & 1) == 0) {
          list[left++] = row;
          continue;
        }
        upper[row] = verdicts[GRID_TILE + lane];
        lower[row] = verdicts[2 * GRID_TILE + lane];
        const label = (before[row] = labels[row]);
        const winner = (labels[row] = winners[lane]);
        moved[moves] = row;
        moves += i32(label != winner);
      }
    }
    const more = scan(
      chunk,
      list,
      left,
      centroids,
      k,
      labels,
      upper,
      lower,
      none,
      0,
      before,
      results,
    );
    for (let i = 0; i < more; i++) moved[moves++] = list[i];
    unsure[0] += left;
    changed[0] += moves;
    if (movesOnly) {
      accumulateMoves(chunk, moved, moves, before, labels, weights, centroids, k, totals);
    } else {
      listRows(first, end, none.as<i32>(), 0, list);
      accumulate(chunk, list, end - first, labels, weights, 1, centroids, k, totals);
    }
  }
}
