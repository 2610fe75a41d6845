// KMPSO's fitness for a whole swarm in one pass, and the step towards geometric medians.
import { multiplyAdd } from "./blocks";
import { Chunk } from "./chunk";
import { TILE, nextTileDistances, tileResults } from "./distances";
import { Span } from "./span";

function addSquare(sum: v128, a: v128, b: v128): v128 {
  const gap = f64x2.sub(a, b);
  return multiplyAdd(sum, gap, gap);
}

/** Lowers `least` to the squared distances from a point to one centroid of each of 12 particles. */
function compareTwelve(
  point: Span<f64>,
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
    const coordinate = point.splat(j * TILE);
    sum0 = addSquare(sum0, coordinate, centroids.vector(0));
    sum1 = addSquare(sum1, coordinate, centroids.vector(2));
    sum2 = addSquare(sum2, coordinate, centroids.vector(4));
    sum3 = addSquare(sum3, coordinate, centroids.vector(6));
    sum4 = addSquare(sum4, coordinate, centroids.vector(8));
    sum5 = addSquare(sum5, coordinate, centroids.vector(10));
    centroids = centroids.from(12);
  }
  least.setVector(0, f64x2.pmin(least.vector(0), sum0));
  least.setVector(2, f64x2.pmin(least.vector(2), sum1));
  least.setVector(4, f64x2.pmin(least.vector(4), sum2));
  least.setVector(6, f64x2.pmin(least.vector(6), sum3));
  least.setVector(8, f64x2.pmin(least.vector(8), sum4));
  least.setVector(10, f64x2.pmin(least.vector(10), sum5));
}

/**
 * The sums of distances to the nearest centroid for 12 particles, on dense rows. `swarm` is k × columns
 * × 12, and each particle's centroid c lies within `drifts[c]` of centroid c of the `reference`. A row is
 * measured against the reference first, which rules most centroids out for all the particles at once.
 */
export function scoreSwarm(
  chunk: Chunk,
  reference: Span<f64>,
  k: i32,
  drifts: Span<f64>,
  swarm: Span<f64>,
  sums: Span<f64>,
  scratch: Span<i32>,
): void {
  const columns = chunk.columns;
  const results = tileResults(scratch);
  const tile = results.from(k * TILE);
  const least = tile.from(columns * TILE);
  for (let first = 0; first < chunk.rows; first += TILE) {
    const rows = nextTileDistances(chunk, first, reference, k, scratch);
    for (let i = 0; i < k * TILE; i += 2) results.setVector(i, f64x2.sqrt(results.vector(i)));
    for (let lane = 0; lane < rows; lane++) {
      let reach = f64x2.splat(Infinity);
      for (let c = 0; c < k; c++)
        reach = f64x2.pmin(reach, f64x2.splat(results[c * TILE + lane] + drifts[c]));
      const limit = f64x2.extract_lane(reach, 0) * (1 + 1e-12);
      for (let i = 0; i < 12; i += 2) least.setVector(i, f64x2.splat(Infinity));
      for (let c = 0; c < k; c++) {
        if (results[c * TILE + lane] - drifts[c] <= limit)
          compareTwelve(tile.from(lane), columns, swarm.from(c * columns * 12), least);
      }
      for (let i = 0; i < 12; i += 2)
        sums.setVector(i, f64x2.add(sums.vector(i), f64x2.sqrt(least.vector(i))));
    }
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

/** Weiszfeld's weights: 1 over the distance to the nearest centroid, which counts as at least `floor`. */
export function inverseDistances(
  chunk: Chunk,
  centroids: Span<f64>,
  k: i32,
  floor: f64,
  weights: Span<f64>,
  scratch: Span<i32>,
): void {
  const results = tileResults(scratch);
  for (let first = 0; first < chunk.rows; first += TILE) {
    const rows = nextTileDistances(chunk, first, centroids, k, scratch);
    for (let lane = 0; lane < rows; lane++) {
      let least: f64 = Infinity;
      for (let c = 0; c < k; c++) least = min(least, results[c * TILE + lane]);
      weights[first + lane] = 1 / max(floor, sqrt(least));
    }
  }
}
