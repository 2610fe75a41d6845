// What it would gain to split each cluster in two, and cost to merge it with another.
import { accumulate } from "./accumulate";
import { BLOCK, Chunk } from "../base/chunk";
import { exactDistance, rowDistance } from "../base/distances";
import { sparseStride } from "../base/layout";
import { Span } from "../base/span";

/** The row's squared distance to centroid `first` of `count`, less that to the next centroid. */
function leadOfSecond(chunk: Chunk, row: i32, centroids: Span<f64>, count: i32, first: i32): f64 {
  if (!chunk.sparse) {
    return (
      exactDistance(chunk, row, centroids, first) - exactDistance(chunk, row, centroids, first + 1)
    );
  }
  const stride = sparseStride(count);
  let lead: f64 = 0;
  for (let at = chunk.indptr[row], end = chunk.indptr[row + 1]; at < end; at++) {
    const pair = centroids.from(chunk.indices[at] * stride + first);
    lead += chunk.valueAt(at) * (pair[1] - pair[0]);
  }
  const norms = centroids.from(chunk.columns * stride + first);
  return 2 * lead - (norms[1] - norms[0]);
}

/**
 * Gives each row of cluster c to the nearer of the `halves` 2c and 2c + 1, notes that in `sides`, and
 * adds it to the 2k `totals` (see accumulate.ts). With `shares`, only that share of each cluster's rows
 * takes part. Scratch holds a block's list of rows.
 *
 * With `leads`, a row's weight is multiplied by the difference of its two squared distances and by its
 * cluster's entry in `leadScales`, and is noted there.
 * @optional weights shares leadScales leads
 */
export function assignHalves(
  chunk: Chunk,
  halves: Span<f64>,
  k: i32,
  labels: Span<i32>,
  weights: Span<f64>,
  shares: Span<f64>,
  leadScales: Span<f64>,
  leads: Span<f64>,
  sides: Span<i32>,
  totals: Span<f64>,
  scratch: Span<i32>,
): void {
  for (let first = 0; first < chunk.rows; first += BLOCK) {
    let count = 0;
    for (let row = first; row < min(first + BLOCK, chunk.rows); row++) {
      const label = labels[row];
      // Multiples of the golden ratio spread evenly, also over rows whose clusters take turns.
      const draw = f64(u32(chunk.start + row) * 0x9e3779b9) / 4294967296.0;
      if (shares.given && draw >= shares[label]) continue;
      const lead = leadOfSecond(chunk, row, halves, 2 * k, 2 * label);
      sides[row] = 2 * label + i32(lead > 0);
      if (leads.given)
        leads[row] = abs(lead) * leadScales[label] * (weights.given ? weights[row] : 1);
      scratch[count++] = row;
    }
    accumulate(
      chunk,
      scratch,
      count,
      sides,
      leads.given ? leads : weights,
      1,
      halves,
      2 * k,
      totals,
    );
  }
}

/** Columns that are summed between looks at a merger's cost so far. */
const STRETCH: i32 = 64;

/**
 * For each of k means (the chunk's rows), the partner whose merger with it raises the inertia least,
 * and by how much (Ward's criterion). `out` has that cost and then the partner.
 */
export function cheapestMerges(
  chunk: Chunk,
  means: Span<f64>,
  sizes: Span<f64>,
  k: i32,
  out: Span<f64>,
): void {
  const columns = chunk.columns;
  for (let row = 0; row < chunk.rows; row++) {
    const own = chunk.start + row;
    const mean = means.from(own * columns);
    let least: f64 = Infinity;
    let partner = own;
    for (let c = 0; c < k; c++) {
      if (c == own) continue;
      const weight = sizes[own] * (sizes[c] / (sizes[own] + sizes[c]));
      // Most partners are ruled out by their first columns. The margin covers the order of the sum.
      let partial: f64 = 0;
      for (let j = 0; j + STRETCH < columns && partial < least; j += STRETCH) {
        const squared = rowDistance<f64>(mean.from(j), means.from(c * columns + j), STRETCH);
        partial += 0.999999 * weight * squared;
      }
      if (partial >= least) continue;
      const cost = weight * exactDistance(chunk, row, means, c);
      if (cost >= least) continue;
      least = cost;
      partner = c;
    }
    out[2 * row] = least;
    out[2 * row + 1] = partner;
  }
}
