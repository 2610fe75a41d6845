// KMPSO's fitness for a whole swarm in one pass, and the step towards geometric medians.
import { multiplyAdd } from "../linalg/blocks";
import { Chunk, padList } from "../base/chunk";
import { TILE, nextTileDistances, tileDistances, tileResults } from "../base/distances";
import { SWARM_LANES } from "./layout";
import { Span, sumLanes, addSquare } from "../base/span";

/** Lowers `least` to the squared distances from a point to one centroid of each of 12 particles. */
function compareTwelve<T extends number>(
  point: Span<T>,
  columns: i32,
  centroids: Span<f64>,
  least: Span<f64>,
): void {
  let sum0 = f64x2.splat(0);
  let sum1 = sum0;
  let sum2 = sum0;
  let sum3 = sum0;
  let sum4 = sum0;
  let sum5 = sum0;
  for (let j = 0; j < columns; j++) {
    const coordinate = f64x2.splat(f64(point[j]));
    sum0 = addSquare(sum0, coordinate, centroids.vector(0));
    sum1 = addSquare(sum1, coordinate, centroids.vector(2));
    sum2 = addSquare(sum2, coordinate, centroids.vector(4));
    sum3 = addSquare(sum3, coordinate, centroids.vector(6));
    sum4 = addSquare(sum4, coordinate, centroids.vector(8));
    sum5 = addSquare(sum5, coordinate, centroids.vector(10));
    centroids = centroids.from(SWARM_LANES);
  }
  least.setVector(0, f64x2.pmin(least.vector(0), sum0));
  least.setVector(2, f64x2.pmin(least.vector(2), sum1));
  least.setVector(4, f64x2.pmin(least.vector(4), sum2));
  least.setVector(6, f64x2.pmin(least.vector(6), sum3));
  least.setVector(8, f64x2.pmin(least.vector(8), sum4));
  least.setVector(10, f64x2.pmin(least.vector(10), sum5));
}

/**
 * Sets `least` as `compareTwelve` would, in a third of the steps: with r = x − anchor and δ = centroid −
 * anchor, the distance is ‖r‖² − 2r·δ + ‖δ‖², and only the small middle term is in f32. `shifts` has −2δ.
 * Returns false, with nothing done, where that could cancel or leave f32's range.
 */
function shiftTwelve<T extends number>(
  point: Span<T>,
  columns: i32,
  anchor: Span<f64>,
  drift: f64,
  shifts: Span<f32>,
  shiftNorms: Span<f64>,
  residual: Span<f32>,
  least: Span<f64>,
): bool {
  let squares = f64x2.splat(0);
  let j = 0;
  for (; j + 2 <= columns; j += 2) {
    const gap = f64x2.sub(point.pair(j), anchor.vector(j));
    squares = multiplyAdd(squares, gap, gap);
    v128.store64_lane(residual.from(j).address, f32x4.demote_f64x2_zero(gap), 0);
  }
  const last = j < columns ? f64(point[j]) - anchor[j] : 0;
  residual[j] = f32(last);
  const norm = sumLanes(squares) + last * last;
  if (!(norm > 4 * drift * drift && norm > 1e-24 && norm < 1e30)) return false;

  let dot0 = f32x4.splat(0);
  let dot1 = dot0;
  let dot2 = dot0;
  for (j = 0; j < columns; j += 2) {
    const even = residual.splat(j);
    const odd = residual.splat(j + 1);
    dot0 = f32x4.add(dot0, twoProducts(even, odd, shifts));
    dot1 = f32x4.add(dot1, twoProducts(even, odd, shifts.from(4)));
    dot2 = f32x4.add(dot2, twoProducts(even, odd, shifts.from(8)));
    shifts = shifts.from(24);
  }
  setFour(least, norm, dot0, shiftNorms);
  setFour(least.from(4), norm, dot1, shiftNorms.from(4));
  setFour(least.from(8), norm, dot2, shiftNorms.from(8));
  return true;
}

function twoProducts(even: v128, odd: v128, shifts: Span<f32>): v128 {
  return f32x4.add(f32x4.mul(even, shifts.vector(0)), f32x4.mul(odd, shifts.vector(12)));
}

function setFour(least: Span<f64>, norm: f64, dots: v128, shiftNorms: Span<f64>): void {
  const high = i64x2.shuffle(dots, dots, 1, 1);
  least.setVector(
    0,
    f64x2.add(f64x2.add(f64x2.splat(norm), shiftNorms.vector(0)), f64x2.promote_low_f32x4(dots)),
  );
  least.setVector(
    2,
    f64x2.add(f64x2.add(f64x2.splat(norm), shiftNorms.vector(2)), f64x2.promote_low_f32x4(high)),
  );
}

function compareRow(chunk: Chunk, row: i32, c: i32, swarm: Span<f64>, least: Span<f64>): void {
  const columns = chunk.columns;
  const centroids = swarm.from(c * columns * SWARM_LANES);
  if (chunk.single)
    compareTwelve<f32>(chunk.values<f32>().from(row * columns), columns, centroids, least);
  else compareTwelve<f64>(chunk.values<f64>().from(row * columns), columns, centroids, least);
}

/** Adds the roots of `least` to the sums, and makes it ready for the next row. */
function addRoots(sums: Span<f64>, least: Span<f64>): void {
  for (let i = 0; i < SWARM_LANES; i += 2) {
    sums.setVector(i, f64x2.add(sums.vector(i), f64x2.sqrt(least.vector(i))));
    least.setVector(i, f64x2.splat(Infinity));
  }
}

/**
 * The sums of distances to the nearest centroid for 12 particles, on dense rows. `swarm` is k × columns
 * × 12, and each particle's centroid c lies within `drifts[c]` of anchor c. The anchors stay the same from
 * pass to pass, so a row keeps its `nearest` one and its `lead` over the next; both are 0 at first. Where
 * the lead exceeds the drifts, only one centroid can be nearest, for all the particles at once.
 * `shifts` is laid out as `swarm`, with the columns padded to an even number.
 */
export function scoreSwarm(
  chunk: Chunk,
  anchors: Span<f64>,
  k: i32,
  drifts: Span<f64>,
  swarm: Span<f64>,
  shifts: Span<f32>,
  shiftNorms: Span<f64>,
  nearest: Span<i32>,
  leads: Span<f32>,
  sums: Span<f64>,
  scratch: Span<i32>,
): void {
  const results = tileResults(scratch);
  const columns = chunk.columns;
  const least = results.from((k + columns) * TILE);
  for (let i = 0; i < SWARM_LANES; i++) least[i] = Infinity;
  let widest: f64 = 0;
  for (let c = 0; c < k; c++) widest = max(widest, drifts[c]);
  for (let row = 0, count = 0; row < chunk.rows; row++) {
    if (f64(leads[row]) > widest + drifts[nearest[row]]) {
      const c = nearest[row];
      const anchor = anchors.from(c * columns);
      const own = shifts.from(c * ((columns + 1) & ~1) * SWARM_LANES);
      const norms = shiftNorms.from(SWARM_LANES * c);
      const done = chunk.single
        ? shiftTwelve<f32>(
            chunk.values<f32>().from(row * columns),
            columns,
            anchor,
            drifts[c],
            own,
            norms,
            results.as<f32>(),
            least,
          )
        : shiftTwelve<f64>(
            chunk.values<f64>().from(row * columns),
            columns,
            anchor,
            drifts[c],
            own,
            norms,
            results.as<f32>(),
            least,
          );
      if (!done) compareRow(chunk, row, c, swarm, least);
      addRoots(sums, least);
    } else {
      scratch[count++] = row;
    }
    if (count == 0 || (count < TILE && row + 1 < chunk.rows)) continue;

    padList(scratch, count, TILE);
    tileDistances(chunk, scratch, anchors, k, results);
    for (let i = 0; i < k * TILE; i += 2) results.setVector(i, f64x2.sqrt(results.vector(i)));
    for (let lane = 0; lane < count; lane++) {
      const distances = results.from(lane);
      let own = 0;
      for (let c = 1; c < k; c++) own = select(c, own, distances[c * TILE] < distances[own * TILE]);
      const limit = (distances[own * TILE] + drifts[own]) * (1 + 1e-12);
      let second: f64 = Infinity;
      for (let c = 0; c < k; c++) {
        if (c != own && distances[c * TILE] < second) second = distances[c * TILE];
        if (distances[c * TILE] - drifts[c] <= limit)
          compareRow(chunk, scratch[lane], c, swarm, least);
      }
      addRoots(sums, least);
      nearest[scratch[lane]] = own;
      leads[scratch[lane]] = f32(
        min(1e38, (second * (1 - 1e-12) - distances[own * TILE]) * (1 - 1e-6)),
      );
    }
    count = 0;
  }
}

/** The same for sparse rows and any number of particles, whose centroids follow each other in `swarm`. */
export function scoreSwarmPlainly(
  chunk: Chunk,
  swarm: Span<f64>,
  particles: i32,
  k: i32,
  sums: Span<f64>,
  scratch: Span<i32>,
): void {
  const results = tileResults(scratch);
  for (let first = 0; first < chunk.rows; first += TILE) {
    const rows = nextTileDistances(chunk, first, swarm, particles * k, scratch);
    for (let lane = 0; lane < rows; lane++) {
      for (let particle = 0; particle < particles; particle++) {
        let least: f64 = Infinity;
        for (let c = particle * k; c < (particle + 1) * k; c++)
          least = min(least, results[c * TILE + lane]);
        sums[particle] += sqrt(least);
      }
    }
  }
}

/**
 * Weiszfeld's weights: 1 over the distance to the nearest centroid, which counts as at least `floor`.
 * With `squared`, they are the square of `floor` over that distance.
 * @optional squared
 */
export function inverseDistances(
  chunk: Chunk,
  centroids: Span<f64>,
  k: i32,
  floor: f64,
  squared: i32,
  weights: Span<f64>,
  scratch: Span<i32>,
): void {
  const results = tileResults(scratch);
  for (let first = 0; first < chunk.rows; first += TILE) {
    const rows = nextTileDistances(chunk, first, centroids, k, scratch);
    for (let lane = 0; lane < rows; lane++) {
      let least: f64 = Infinity;
      for (let c = 0; c < k; c++) least = min(least, results[c * TILE + lane]);
      const weight = 1 / max(floor, sqrt(least));
      weights[first + lane] = squared ? floor * weight * (floor * weight) : weight;
    }
  }
}

/** For each centroid, how much the sum of distances would rise if its rows went to their next nearest. */
export function removalCosts(
  chunk: Chunk,
  centroids: Span<f64>,
  k: i32,
  costs: Span<f64>,
  scratch: Span<i32>,
): void {
  const results = tileResults(scratch);
  for (let first = 0; first < chunk.rows; first += TILE) {
    const rows = nextTileDistances(chunk, first, centroids, k, scratch);
    for (let lane = 0; lane < rows; lane++) {
      let own = 0;
      let least = results[lane];
      let second: f64 = Infinity;
      for (let c = 1; c < k; c++) {
        const squared = results[c * TILE + lane];
        second = min(second, max(least, squared));
        if (squared < least) own = c;
        least = min(least, squared);
      }
      costs[own] += sqrt(second) - sqrt(least);
    }
  }
}
