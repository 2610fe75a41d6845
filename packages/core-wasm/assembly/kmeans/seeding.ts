// k-means++ seeding. A row's potential is its weight times its squared distance to the nearest seed.
// Potentials are f64, since one far row can put them further apart than an f32 reaches.
//
// With `spherical`, the rows were scaled to unit length. Rows of one direction then differ by rounding
// alone, and count as lying on the same seed.
import { BLOCK, Chunk, listRows, padList } from "../base/chunk";
import { TILE, exactDistance, tileDistances, tileResults } from "../base/distances";
import { encodeAll, packPanels, slackFor, stepsAbove, stepsPerUnit } from "./grid";
import { screenAll, screenListed } from "./grid-bounds";
import { GRID_PANEL, GRID_RUN, codeLength } from "./layout";
import { Span } from "../base/span";

function sumPotentials(potentials: Span<f64>, rows: i32): f64 {
  let sum: f64 = 0;
  for (let row = 0; row < rows; row++) sum += potentials[row];
  return sum;
}

/** A squared distance below this counts as 0. */
function noiseOf(chunk: Chunk, spherical: i32): f64 {
  return !spherical ? 0 : chunk.single ? 1e-13 : 1e-28;
}

function setPotentials(
  chunk: Chunk,
  count: i32,
  seeds: Span<f64>,
  k: i32,
  weights: Span<f64>,
  spherical: i32,
  potentials: Span<f64>,
  scratch: Span<i32>,
): void {
  const noise = noiseOf(chunk, spherical);
  const results = tileResults(scratch);
  padList(scratch, count, TILE);
  for (let first = 0; first < count; first += TILE) {
    if (k > 0) tileDistances(chunk, scratch.from(first), seeds, k, results);
    for (let lane = 0; lane < TILE; lane++) {
      const row = scratch[first + lane];
      let least = k > 0 ? results[lane] : 1;
      for (let c = 1; c < k; c++) least = min(least, results[c * TILE + lane]);
      if (least < noise) least = 0;
      potentials[row] = weights.given ? least * weights[row] : least;
    }
  }
}

/**
 * Sets the potentials from k seeds, or to the weights if k is 0. Other owners' rows get 0.
 * @optional weights owners owner spherical
 */
export function startPotentials(
  chunk: Chunk,
  seeds: Span<f64>,
  k: i32,
  weights: Span<f64>,
  owners: Span<i32>,
  owner: i32,
  spherical: i32,
  potentials: Span<f64>,
  total: Span<f64>,
  scratch: Span<i32>,
): void {
  potentials.clear(chunk.rows);
  for (let first = 0; first < chunk.rows; first += BLOCK) {
    const count = listRows(first, min(first + BLOCK, chunk.rows), owners, owner, scratch);
    setPotentials(chunk, count, seeds, k, weights, spherical, potentials, scratch);
  }
  total[0] = sumPotentials(potentials, chunk.rows);
}

/**
 * As `startPotentials`, for dense rows whose `labels` name their nearest seeds.
 * @optional weights spherical
 */
export function labelledPotentials(
  chunk: Chunk,
  seeds: Span<f64>,
  labels: Span<i32>,
  weights: Span<f64>,
  spherical: i32,
  potentials: Span<f64>,
  total: Span<f64>,
): void {
  const noise = noiseOf(chunk, spherical);
  for (let row = 0; row < chunk.rows; row++) {
    const squared = exactDistance(chunk, row, seeds, labels[row]);
    potentials[row] = squared < noise ? 0 : weights.given ? squared * weights[row] : squared;
  }
  total[0] = sumPotentials(potentials, chunk.rows);
}

/**
 * Sums the potential that would be left after adding each of up to eight candidates. Bit c of a
 * row's mark says that candidate c would lower its potential.
 * @optional weights
 */
export function tryCandidates(
  chunk: Chunk,
  candidates: Span<f64>,
  k: i32,
  weights: Span<f64>,
  potentials: Span<f64>,
  marks: Span<u8>,
  remaining: Span<f64>,
  scratch: Span<i32>,
): void {
  const results = tileResults(scratch);
  marks.clear(chunk.rows);
  for (let start = 0; start < chunk.rows; start += BLOCK) {
    let count = 0;
    for (let row = start; row < min(start + BLOCK, chunk.rows); row++) {
      scratch[count] = row;
      count += i32(potentials[row] > 0);
    }
    padList(scratch, count, TILE);
    for (let first = 0; first < count; first += TILE) {
      tileDistances(chunk, scratch.from(first), candidates, k, results);
      for (let lane = 0; lane < min(TILE, count - first); lane += 2) {
        const a = scratch[first + lane];
        const b = scratch[first + lane + 1];
        // Padding repeats a row, which must not count twice.
        const current = f64x2(potentials[a], a == b ? 0 : potentials[b]);
        const weight = weights.given ? f64x2(weights[a], weights[b]) : f64x2.splat(1);
        let bits = 0;
        for (let c = 0; c < k; c++) {
          const offered = f64x2.mul(results.vector(c * TILE + lane), weight);
          const kept = f64x2.pmin(current, offered);
          remaining[c] += f64x2.extract_lane(kept, 0) + f64x2.extract_lane(kept, 1);
          const lowered = i64x2.bitmask(f64x2.lt(offered, current));
          bits |= ((lowered & 1) | ((lowered & 2) << 7)) << c;
        }
        marks[b] = u8(bits >> 8);
        marks[a] = u8(bits);
      }
    }
  }
}

/**
 * As `tryCandidates`, for dense rows with codes in `ball`. A row is measured only against the
 * candidates that the screen leaves within reach of it.
 * @optional weights
 */
export function tryScreened(
  chunk: Chunk,
  candidates: Span<f64>,
  k: i32,
  weights: Span<f64>,
  ball: Span<f64>,
  codes: Span<i32>,
  norms: Span<i32>,
  potentials: Span<f64>,
  marks: Span<u8>,
  remaining: Span<f64>,
  scratch: Span<i32>,
): void {
  const columns = chunk.columns;
  const length = codeLength(columns);
  const scale = stepsPerUnit(ball, columns);
  const slack = slackFor(columns);
  const list = scratch;
  const bounds = list.from(GRID_RUN).as<u16>();
  const ownNorms = bounds.from(GRID_RUN * GRID_PANEL).as<i32>();
  const ownCodes = ownNorms.from(GRID_PANEL);
  const panel = ownCodes.from(GRID_PANEL * length);
  encodeAll<f64>(candidates, k, columns, ball, ownCodes, ownNorms);
  // A panel would be at least half empty with four candidates.
  const inPanel = k > 4;
  if (inPanel) packPanels(ownCodes, ownNorms, k, columns, panel);
  let untouched: f64 = 0;
  for (let first = 0; first < chunk.rows; first += GRID_RUN) {
    const rows = min(GRID_RUN, chunk.rows - first);
    const runCodes = codes.from(first * length);
    const runNorms = norms.from(first);
    listRows(0, inPanel ? rows : k, changetype<Span<i32>>(0), 0, list);
    if (inPanel) {
      padList(list, rows, 4);
      screenAll(runCodes, runNorms, panel, k, columns, slack, list, rows, bounds, GRID_PANEL);
    } else {
      for (let i = 0; i < rows; i++) {
        const code = runCodes.from(i * length);
        const own = bounds.from(i * GRID_PANEL);
        screenListed(code, runNorms[i], ownCodes, ownNorms, length, slack, list, k, own);
      }
    }
    for (let i = 0; i < rows; i++) {
      const row = first + i;
      const potential = potentials[row];
      marks[row] = 0;
      if (potential == 0) continue;
      const weight = weights.given ? weights[row] : 1;
      const distance = sqrt(weights.given ? potential / weight : potential);
      const reach = i16x8.splat(i16(stepsAbove(distance * scale)));
      const near = i16x8.bitmask(i16x8.le_u(bounds.vector(i * GRID_PANEL), reach)) & ((1 << k) - 1);
      if (near == 0) {
        untouched += potential;
        continue;
      }
      let bits = 0;
      for (let c = 0; c < k; c++) {
        const offered =
          (near >> c) & 1 ? weight * exactDistance(chunk, row, candidates, c) : potential;
        remaining[c] += offered < potential ? offered : potential;
        bits |= i32(offered < potential) << c;
      }
      marks[row] = u8(bits);
    }
  }
  for (let c = 0; c < k; c++) remaining[c] += untouched;
}

/**
 * Adds the candidate numbered `chosen` as a seed, visiting only the rows that it marked.
 * @optional weights spherical
 */
export function acceptCandidate(
  chunk: Chunk,
  seed: Span<f64>,
  chosen: i32,
  spherical: i32,
  weights: Span<f64>,
  potentials: Span<f64>,
  marks: Span<u8>,
  total: Span<f64>,
  scratch: Span<i32>,
): void {
  for (let start = 0; start < chunk.rows; start += BLOCK) {
    let count = 0;
    for (let row = start; row < min(start + BLOCK, chunk.rows); row++) {
      scratch[count] = row;
      count += (i32(marks[row]) >> chosen) & 1;
    }
    setPotentials(chunk, count, seed, 1, weights, spherical, potentials, scratch);
  }
  total[0] = sumPotentials(potentials, chunk.rows);
}
