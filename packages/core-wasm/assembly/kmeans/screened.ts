// Nearest-centroid assignment for wide dense rows. Each row keeps a lower bound per centroid (Elkan,
// 2003), as a u16 count of grid steps. Centroids that the bounds cannot rule out are screened on the
// grid, and only those that the screen cannot tell apart are measured in f64. Between calls, the
// entry for a row's own centroid is no bound: it is set far away, so as not to count as a rival.
import { roundUp } from "./bounds";
import { Chunk, listRows, padList } from "../base/chunk";
import { exactDistance } from "../base/distances";
import { FAR, insideLimit, slackFor, stepsAbove, stepsBelow, stepsPerUnit } from "./grid";
import { screenAll, screenListed, screenOne } from "./grid-bounds";
import { GRID_RUN, boundCount, codeLength } from "./layout";
import { prefetch } from "./prefetch";
import { Span } from "../base/span";

/** Keeps a row's own centroid, and the padding, from counting as its rivals. */
function exclude(bounds: Span<u16>, own: i32, k: i32): void {
  for (let c = k; c < boundCount(k); c++) bounds[c] = u16(FAR);
  bounds[own] = u16(FAR);
}

/** In a pass over the number of centroids, lower bounds in steps on each one's distances to all k. */
export function gridSeparations(
  chunk: Chunk,
  codes: Span<i32>,
  norms: Span<i32>,
  panels: Span<i32>,
  k: i32,
  columns: i32,
  out: Span<u16>,
  scratch: Span<i32>,
): void {
  const width = boundCount(k);
  for (let first = 0; first < chunk.rows; first += GRID_RUN) {
    const end = min(first + GRID_RUN, chunk.rows);
    const count = listRows(first, end, changetype<Span<i32>>(0), 0, scratch);
    padList(scratch, count, 4);
    screenAll(codes, norms, panels, k, columns, slackFor(columns), scratch, count, out, width);
  }
  for (let row = 0; row < chunk.rows; row++) exclude(out.from(row * width), chunk.start + row, k);
}

/**
 * Sets a row's bounds to `from` less `drifts`, by the triangle inequality. With a `drifts` of none,
 * they are `from` less `reach`. Returns whether any is within `reach`.
 */
function lowerBy(
  bounds: Span<u16>,
  from: Span<u16>,
  drifts: Span<u16>,
  width: i32,
  reach: i32,
): bool {
  const reaches = i16x8.splat(i16(reach));
  let least = i16x8.splat(-1);
  for (let c = 0; c < width; c += 16) {
    const low = i16x8.sub_sat_u(from.vector(c), drifts.given ? drifts.vector(c) : reaches);
    const high = i16x8.sub_sat_u(from.vector(c + 8), drifts.given ? drifts.vector(c + 8) : reaches);
    bounds.setVector(c, low);
    bounds.setVector(c + 8, high);
    least = i16x8.min_u(least, i16x8.min_u(low, high));
  }
  return v128.any_true(i16x8.le_u(least, reaches));
}

/**
 * An upper bound on a row's distance to centroid c, given their lower `bound` straight from the grid
 * and the larger of their squared norms. The row itself is read only if one lay outside the ball.
 */
function upperBound(
  chunk: Chunk,
  row: i32,
  centroids: Span<f64>,
  c: i32,
  bound: i32,
  norm: i32,
  slack: i32,
  scale: f64,
): f32 {
  if (norm < insideLimit(slack)) return roundUp(f64(bound + 2 * slack) / scale);
  return roundUp(sqrt(exactDistance(chunk, row, centroids, c)));
}

/** A bit for each of 16 bounds that is within reach. */
function within(bounds: Span<u16>, reaches: v128): i32 {
  const low = i16x8.le_u(bounds.vector(0), reaches);
  return i8x16.bitmask(i8x16.narrow_i16x8_s(low, i16x8.le_u(bounds.vector(8), reaches)));
}

function countRivals(bounds: Span<u16>, width: i32, reach: i32): i32 {
  const reaches = i16x8.splat(i16(reach));
  let count = 0;
  for (let c = 0; c < width; c += 16) count += popcnt(within(bounds.from(c), reaches));
  return count;
}

/** Lists the centroids whose bound is within `reach`. */
function listRivals(bounds: Span<u16>, k: i32, reach: i32, list: Span<i32>): i32 {
  const reaches = i16x8.splat(i16(reach));
  let count = 0;
  for (let base = 0; base < k; base += 64) {
    let bits: u64 = 0;
    for (let c = base; c < min(k, base + 64); c += 16)
      bits |= u64(within(bounds.from(c), reaches)) << (c - base);
    if (k - base < 64) bits &= (u64(1) << (k - base)) - 1;
    for (; bits != 0; bits &= bits - 1) list[count++] = base + i32(ctz(bits));
  }
  return count;
}

function leastBound(bounds: Span<u16>, k: i32): i32 {
  let lanes = i16x8.splat(-1);
  let c = 0;
  for (; c + 8 <= k; c += 8) lanes = i16x8.min_u(lanes, bounds.vector(c));
  lanes = i16x8.min_u(lanes, i64x2.shuffle(lanes, lanes, 1, 0));
  lanes = i16x8.min_u(lanes, i64x2.shr_u(lanes, 32));
  let least = i32(i16x8.extract_lane_u(i16x8.min_u(lanes, i32x4.shr_u(lanes, 16)), 0));
  for (; c < k; c++) least = min(least, i32(bounds[c]));
  return least;
}

/** Measures the listed rivals that are still within the row's `upper` bound. Returns the winner. */
function settle(
  chunk: Chunk,
  row: i32,
  centroids: Span<f64>,
  label: i32,
  list: Span<i32>,
  count: i32,
  bounds: Span<u16>,
  upper: Span<f32>,
  scale: f64,
): i32 {
  let reach = stepsAbove(f64(upper[row]) * scale);
  let best: f64 = -1;
  for (let i = 0; i < count; i++) {
    const c = list[i];
    if (i32(bounds[c]) > reach || c == label) continue;
    if (best < 0) best = exactDistance(chunk, row, centroids, label);
    const squared = exactDistance(chunk, row, centroids, c);
    if (squared < best || (squared == best && c < label)) {
      bounds[label] = u16(stepsBelow(sqrt(best) * scale));
      label = c;
      best = squared;
    } else {
      bounds[c] = u16(stepsBelow(sqrt(squared) * scale));
    }
    upper[row] = roundUp(sqrt(best));
    reach = stepsAbove(sqrt(best) * scale);
  }
  return label;
}

/**
 * Labels each row with its nearest centroid, given the codes of both in `ball`, and notes its former
 * label in `previous`. `drifts` is how far each centroid has moved since the last call; without it,
 * labels and bounds start afresh. With it, the call needs either `lower`, which keeps `boundCount`
 * bounds for each row, or the centroids' `separations`, which take less memory and rule out less.
 * @optional lower drifts separations
 */
export function assignScreened(
  chunk: Chunk,
  centroids: Span<f64>,
  centroidCodes: Span<i32>,
  centroidNorms: Span<i32>,
  panels: Span<i32>,
  k: i32,
  ball: Span<f64>,
  codes: Span<i32>,
  norms: Span<i32>,
  labels: Span<i32>,
  previous: Span<i32>,
  upper: Span<f32>,
  lower: Span<u16>,
  drifts: Span<f64>,
  separations: Span<u16>,
  changed: Span<f64>,
  scratch: Span<i32>,
): void {
  const columns = chunk.columns;
  const scale = stepsPerUnit(ball, columns);
  const length = codeLength(columns);
  const slack = slackFor(columns);
  const width = boundCount(k);
  // In columns' worth of time, a bound costs 16 more than its row is wide if blocked, and 1.5 times the
  // width plus 88 if listed.
  const mostListed = i32((f64(k) * (columns + 16)) / (1.5 * columns + 88));
  const crowded = scratch;
  const list = crowded.from(GRID_RUN + 4);
  const driftSteps = list.from(width + 4).as<u16>();
  const spare = driftSteps.from(width);
  driftSteps.clear(width);
  if (drifts.given)
    for (let c = 0; c < k; c++)
      if (drifts[c] > 0) driftSteps[c] = u16(stepsAbove(drifts[c] * scale));

  for (let first = 0; first < chunk.rows; first += GRID_RUN) {
    const rows = min(GRID_RUN, chunk.rows - first);
    const runBounds = lower.given ? lower.from(first * width) : spare;
    const runCodes = codes.from(first * length);

    let doubtful = 0;
    for (let i = 0; i < rows; i++) {
      const row = first + i;
      const label = (previous[row] = labels[row]);
      crowded[doubtful] = i;
      if (!drifts.given) {
        doubtful++;
        continue;
      }
      const bounds = runBounds.from(i * width);
      if (drifts[label] > 0) upper[row] = roundUp(f64(upper[row]) + drifts[label]);
      const loose = stepsAbove(f64(upper[row]) * scale);
      const inDoubt = lower.given
        ? lowerBy(bounds, bounds, driftSteps, width, loose)
        : lowerBy(bounds, separations.from(label * width), changetype<Span<u16>>(0), width, loose);
      doubtful += i32(inDoubt);
    }
    prefetch(runCodes.address, 4 * length, crowded, doubtful);

    // A row with few rivals is settled at once. The others wait for the blocked screen.
    let waiting = drifts.given ? 0 : doubtful;
    for (let next = waiting; next < doubtful; next++) {
      const i = crowded[next];
      const row = first + i;
      const bounds = runBounds.from(i * width);
      let label = labels[row];
      const code = codes.from(row * length);
      const norm = norms[row];
      const ownNorm = centroidNorms[label];
      const own = screenOne(
        code,
        centroidCodes.from(label * length),
        norm + ownNorm,
        length,
        slack,
      );
      const tight = upperBound(chunk, row, centroids, label, own, max(norm, ownNorm), slack, scale);
      if (tight < upper[row]) upper[row] = tight;
      bounds[label] = u16(FAR);
      const reach = stepsAbove(f64(upper[row]) * scale);
      const rivals = countRivals(bounds, width, reach);
      if (rivals == 0) continue;
      if (rivals > mostListed) {
        crowded[waiting++] = i;
        continue;
      }

      let count = listRivals(bounds, k, reach, list);
      screenListed(code, norm, centroidCodes, centroidNorms, length, slack, list, count, bounds);
      bounds[label] = u16(own);
      list[count++] = label;
      let least = own;
      for (let at = 0; at < count; at++) {
        if (i32(bounds[list[at]]) >= least) continue;
        label = list[at];
        least = bounds[label];
      }
      if (least < own) {
        const larger = max(norm, centroidNorms[label]);
        upper[row] = upperBound(chunk, row, centroids, label, least, larger, slack, scale);
      }
      labels[row] = settle(chunk, row, centroids, label, list, count, bounds, upper, scale);
      bounds[labels[row]] = u16(FAR);
    }

    padList(crowded, waiting, 4);
    const runNorms = norms.from(first);
    screenAll(runCodes, runNorms, panels, k, columns, slack, crowded, waiting, runBounds, width);
    for (let i = 0; i < waiting; i++) {
      const row = first + crowded[i];
      const bounds = runBounds.from(crowded[i] * width);
      const least = leastBound(bounds, k);
      listRivals(bounds, k, least, list);
      const label = list[0];
      const larger = max(norms[row], centroidNorms[label]);
      upper[row] = upperBound(chunk, row, centroids, label, least, larger, slack, scale);
      const count = listRivals(bounds, k, stepsAbove(f64(upper[row]) * scale), list);
      labels[row] = settle(chunk, row, centroids, label, list, count, bounds, upper, scale);
      exclude(bounds, labels[row], k);
    }

    let moves = 0;
    for (let row = first; row < first + rows; row++) moves += i32(labels[row] != previous[row]);
    changed[0] += moves;
  }
}
