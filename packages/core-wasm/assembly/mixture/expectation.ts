// The E step of a Gaussian mixture. Densities are computed on a transposed block, 8 rows at a time.
import { Chunk } from "../base/chunk";
import { Span } from "../base/span";
import { writeDenseRow } from "./dense-row";
import { exponentials, logarithm } from "./elementary";
import { MIXTURE_BLOCK, choleskyLength, momentLength, momentStride } from "./layout";
import { addMoments } from "./moments";

/** e⁻⁴⁰ is below the rounding error of a row's total probability, so such a share is taken as 0. */
const NEGLIGIBLE: f64 = -40;

/** Squared distances are capped, so that a row whose distances all overflow still gets finite numbers. */
const FARTHEST: f64 = 1e290;

function logDensities(offset: v128, squares: v128): v128 {
  const capped = f64x2.pmin(f64x2.splat(FARTHEST), squares);
  return f64x2.sub(offset, f64x2.mul(capped, f64x2.splat(0.5)));
}

/**
 * offset − |z|² / 2 for the 8 rows of a tile, where Lz = x − mean is solved by forward substitution.
 * `solved` holds z.
 */
function scoreTile(
  tile: Span<f64>,
  columns: i32,
  full: i32,
  mean: Span<f64>,
  factor: Span<f64>,
  offset: v128,
  solved: Span<f64>,
  scores: Span<f64>,
): void {
  let sumA = f64x2.splat(0);
  let sumB = sumA;
  let sumC = sumA;
  let sumD = sumA;
  for (let i = 0; i < columns; i++) {
    const values = tile.from(8 * i);
    const centre = mean.splat(i);
    let a = f64x2.sub(values.vector(0), centre);
    let b = f64x2.sub(values.vector(2), centre);
    let c = f64x2.sub(values.vector(4), centre);
    let d = f64x2.sub(values.vector(6), centre);
    let z = solved;
    for (let j = full ? i : 0; j > 0; j--) {
      const entry = factor.splat(0);
      a = f64x2.sub(a, f64x2.mul(entry, z.vector(0)));
      b = f64x2.sub(b, f64x2.mul(entry, z.vector(2)));
      c = f64x2.sub(c, f64x2.mul(entry, z.vector(4)));
      d = f64x2.sub(d, f64x2.mul(entry, z.vector(6)));
      factor = factor.from(1);
      z = z.from(8);
    }
    const reciprocal = factor.splat(0);
    factor = factor.from(1);
    a = f64x2.mul(a, reciprocal);
    b = f64x2.mul(b, reciprocal);
    c = f64x2.mul(c, reciprocal);
    d = f64x2.mul(d, reciprocal);
    z.setVector(0, a);
    z.setVector(2, b);
    z.setVector(4, c);
    z.setVector(6, d);
    sumA = f64x2.add(sumA, f64x2.mul(a, a));
    sumB = f64x2.add(sumB, f64x2.mul(b, b));
    sumC = f64x2.add(sumC, f64x2.mul(c, c));
    sumD = f64x2.add(sumD, f64x2.mul(d, d));
  }
  scores.setVector(0, logDensities(offset, sumA));
  scores.setVector(2, logDensities(offset, sumB));
  scores.setVector(4, logDensities(offset, sumC));
  scores.setVector(6, logDensities(offset, sumD));
}

/**
 * Turns the log densities of two rows into probabilities. `summary` gets, as pairs, the highest log
 * density, the first component that has it, and the sum of the densities relative to it.
 */
function softmaxPair(scores: Span<f64>, k: i32, summary: Span<f64>): void {
  let highest = scores.vector(0);
  let best = f64x2.splat(0);
  for (let c = 1; c < k; c++) {
    const score = scores.vector(c * MIXTURE_BLOCK);
    best = v128.bitselect(f64x2.splat(f64(c)), best, f64x2.gt(score, highest));
    highest = f64x2.pmax(highest, score);
  }
  let total = f64x2.splat(0);
  for (let c = 0; c < k; c++) {
    const gap = f64x2.sub(scores.vector(c * MIXTURE_BLOCK), highest);
    let share = f64x2.gt(gap, f64x2.splat(NEGLIGIBLE));
    if (v128.any_true(share)) share = v128.and(share, exponentials(v128.and(share, gap)));
    scores.setVector(c * MIXTURE_BLOCK, share);
    total = f64x2.add(total, share);
  }
  const reciprocal = f64x2.div(f64x2.splat(1), total);
  for (let at = 0; at < k * MIXTURE_BLOCK; at += MIXTURE_BLOCK) {
    scores.setVector(at, f64x2.mul(scores.vector(at), reciprocal));
  }
  summary.setVector(0, highest);
  summary.setVector(2, best);
  summary.setVector(4, total);
}

/** Lays rows out column by column in tiles of 8. The last row fills the last tile. */
function transposeBlock(rows: Span<f64>, count: i32, columns: i32, tiles: Span<f64>): void {
  const stride = momentStride(columns);
  for (let row = 0; row < ((count + 7) & ~7); row++) {
    const source = rows.from(min(row, count - 1) * stride);
    const target = tiles.from((row & ~7) * columns + (row & 7));
    for (let j = 0; j < columns; j++) target[8 * j] = source[j];
  }
}

/**
 * The probability of each of k components for each row times `scale`. A component has a padded mean, a
 * Cholesky factor with its diagonal inverted, and an offset: the log of its weight times its peak density.
 * `sizes` counts the rows for which each is the likeliest, and `counts` and `moments` are the sums that
 * the M step needs. Scratch: `mixtureScratchBytes`.
 * @optional counts moments labels strengths probabilities
 */
export function mixtureExpectation(
  chunk: Chunk,
  scale: f64,
  k: i32,
  full: i32,
  means: Span<f64>,
  factors: Span<f64>,
  offsets: Span<f64>,
  logLikelihood: Span<f64>,
  sizes: Span<f64>,
  counts: Span<f64>,
  moments: Span<f64>,
  labels: Span<i32>,
  strengths: Span<f64>,
  probabilities: Span<f64>,
  scratch: Span<f64>,
): void {
  const columns = chunk.columns;
  const stride = momentStride(columns);
  const summary = scratch;
  const scores = summary.from(MIXTURE_BLOCK);
  const rows = scores.from(k * MIXTURE_BLOCK);
  const tiles = rows.from(stride * MIXTURE_BLOCK);
  const spare = tiles.from(stride * MIXTURE_BLOCK);
  for (let first = 0; first < chunk.rows; first += MIXTURE_BLOCK) {
    const count = min(MIXTURE_BLOCK, chunk.rows - first);
    for (let row = 0; row < count; row++) {
      writeDenseRow(chunk, first + row, scale, rows.from(row * stride), stride);
    }
    transposeBlock(rows, count, columns, tiles);
    for (let c = 0; c < k; c++) {
      const mean = means.from(c * stride);
      const factor = factors.from(c * choleskyLength(columns, full));
      for (let row = 0; row < count; row += 8) {
        const tile = tiles.from(row * columns);
        const out = scores.from(c * MIXTURE_BLOCK + row);
        scoreTile(tile, columns, full, mean, factor, offsets.splat(c), spare, out);
      }
    }

    // Each total is from 1 to k, so the product of a block's totals fits, and one logarithm serves them all.
    let product: f64 = 1;
    let peaks: f64 = 0;
    for (let row = 0; row < count; row++) {
      const lane = row & 1;
      if (lane == 0) softmaxPair(scores.from(row), k, summary);
      const label = i32(summary[2 + lane]);
      peaks += summary[lane];
      product *= summary[4 + lane];
      sizes[label] += 1;
      if (labels.given) labels[first + row] = label;
      if (strengths.given) strengths[first + row] = scores[label * MIXTURE_BLOCK + row];
      if (!probabilities.given) continue;
      const out = probabilities.from((first + row) * k);
      for (let c = 0; c < k; c++) out[c] = scores[c * MIXTURE_BLOCK + row];
    }
    logLikelihood[0] += peaks + logarithm(product);

    if (!moments.given) continue;
    for (let c = 0; c < k; c++) {
      const shares = scores.from(c * MIXTURE_BLOCK);
      const sums = moments.from(c * momentLength(columns, full));
      const mean = means.from(c * stride);
      counts[c] += addMoments(rows, count, columns, full, shares, mean, sums, spare);
    }
  }
}

/**
 * The same sums where each row belongs wholly to the component that `labels` names, or with −1 to none.
 * Scratch: `mixtureScratchBytes`.
 */
export function mixtureMoments(
  chunk: Chunk,
  k: i32,
  full: i32,
  means: Span<f64>,
  labels: Span<i32>,
  counts: Span<f64>,
  moments: Span<f64>,
  scratch: Span<f64>,
): void {
  const columns = chunk.columns;
  const stride = momentStride(columns);
  const shares = scratch;
  const rows = shares.from(MIXTURE_BLOCK);
  const spare = rows.from(stride * MIXTURE_BLOCK);
  for (let first = 0; first < chunk.rows; first += MIXTURE_BLOCK) {
    const count = min(MIXTURE_BLOCK, chunk.rows - first);
    for (let row = 0; row < count; row++) {
      writeDenseRow(chunk, first + row, 1, rows.from(row * stride), stride);
    }
    for (let c = 0; c < k; c++) {
      for (let row = 0; row < count; row++) shares[row] = f64(labels[first + row] == c);
      const sums = moments.from(c * momentLength(columns, full));
      const mean = means.from(c * stride);
      counts[c] += addMoments(rows, count, columns, full, shares, mean, sums, spare);
    }
  }
}
