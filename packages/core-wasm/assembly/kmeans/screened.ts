// Nearest-centroid assignment for wide dense rows. Each row keeps a lower bound per centroid (Elkan,
// 2003), as a u16 count of grid steps. Centroids that the bounds cannot rule out are screened on the
// grid, and only those that survive the screen are measured in f64. The entry for a row's own centroid
// is no bound: `settle` writes one when the label changes.
import { accumulate, accumulateMoves } from "./accumulate";
import { roundUp } from "./bounds";
import { Chunk, listRows, padList } from "../base/chunk";
import { exactDistance } from "../base/distances";
import { isInside, packPanels, screenAll, screenListed, slackFor, stepsPerUnit } from "./grid";
import { boundCount, codeLength } from "./layout";
import { Span } from "../base/span";

const FAR: i32 = 65535;

/** Rows whose codes stay in the first-level cache while the panels pass by. */
const RUN: i32 = 64;

function stepsBelow(steps: f64): i32 {
  return steps < FAR ? i32(steps * 0.999999) : FAR;
}

function stepsAbove(steps: f64): i32 {
  return steps < FAR - 1 ? i32(steps * 1.000001) + 1 : FAR;
}

/** For each centroid (the chunk's rows), lower bounds in steps on its distances to all k. */
export function gridSeparations(
  chunk: Chunk,
  codes: Span<i32>,
  k: i32,
  out: Span<u16>,
  scratch: Span<i32>,
): void {
  const length = codeLength(chunk.columns);
  const panels = scratch.from(RUN);
  packPanels(codes, k, length, panels);
  for (let first = 0; first < chunk.rows; first += RUN) {
    const count = listRows(
      first,
      min(first + RUN, chunk.rows),
      changetype<Span<i32>>(0),
      0,
      scratch,
    );
    padList(scratch, count, 4);
    const own = codes.from(chunk.start * length);
    screenAll(own, panels, k, length, slackFor(chunk.columns), scratch, count, out, boundCount(k));
  }
  // This keeps a row's own centroid, and the padding, from counting as its rivals in `decay`.
  for (let row = 0; row < chunk.rows; row++) {
    const bounds = out.from(row * boundCount(k));
    for (let c = k; c < boundCount(k); c++) bounds[c] = u16(FAR);
    bounds[chunk.start + row] = u16(FAR);
  }
}

function decayEight(
  bounds: Span<u16>,
  drifts: Span<u16>,
  separations: Span<u16>,
  at: i32,
  reach: v128,
): v128 {
  const bound = i16x8.max_u(
    i16x8.sub_sat_u(bounds.vector(at), drifts.vector(at)),
    i16x8.sub_sat_u(separations.vector(at), reach),
  );
  bounds.setVector(at, bound);
  return i16x8.le_u(bound, reach);
}

/** Applies the triangle inequality to a row's bounds, and counts those that are within `reach`. */
function decay(
  bounds: Span<u16>,
  drifts: Span<u16>,
  separations: Span<u16>,
  width: i32,
  reach: i32,
): i32 {
  const reaches = i16x8.splat(i16(reach));
  let count = 0;
  for (let c = 0; c < width; c += 16) {
    const low = decayEight(bounds.from(c), drifts.from(c), separations.from(c), 0, reaches);
    const high = decayEight(bounds.from(c), drifts.from(c), separations.from(c), 8, reaches);
    count += popcnt(i8x16.bitmask(i8x16.narrow_i16x8_s(low, high)));
  }
  return count;
}

/**
 * Lowers a row's `upper` bound, given that `bounds[label]` comes straight from the grid. Returns it
 * in steps. The row itself is read only if the grid gives no upper bound.
 */
function tighten(
  chunk: Chunk,
  row: i32,
  centroids: Span<f64>,
  label: i32,
  code: Span<i32>,
  centroidCodes: Span<i32>,
  bounds: Span<u16>,
  upper: Span<f32>,
  scale: f64,
): i32 {
  const length = codeLength(chunk.columns);
  const slack = slackFor(chunk.columns);
  const onGrid =
    isInside(code, length, slack) && isInside(centroidCodes.from(label * length), length, slack);
  const distance = onGrid
    ? f64(i32(bounds[label]) + 2 * slack) / scale
    : sqrt(exactDistance(chunk, row, centroids, label));
  if (roundUp(distance) < upper[row]) upper[row] = roundUp(distance);
  return stepsAbove(f64(upper[row]) * scale);
}

/** Lists the centroids whose bound is within `reach`. */
function listRivals(bounds: Span<u16>, k: i32, reach: i32, list: Span<i32>): i32 {
  const reaches = i16x8.splat(i16(reach));
  let count = 0;
  for (let base = 0; base < k; base += 64) {
    let within: u64 = 0;
    for (let c = base; c < min(k, base + 64); c += 16) {
      const low = i16x8.le_u(bounds.vector(c), reaches);
      const high = i16x8.le_u(bounds.vector(c + 8), reaches);
      within |= u64(i8x16.bitmask(i8x16.narrow_i16x8_s(low, high))) << (c - base);
    }
    if (k - base < 64) within &= (u64(1) << (k - base)) - 1;
    for (; within != 0; within &= within - 1) list[count++] = base + i32(ctz(within));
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
 * As `assign`, given the codes of the rows and centroids in `ball`. `drifts` is how far each centroid
 * has moved since the previous call; without it, labels and bounds start afresh. `lower` and
 * `separations` have k bounds a row, rounded up to 16, and may be left out to save memory.
 * @optional weights lower drifts separations movesOnly
 */
export function assignScreened(
  chunk: Chunk,
  centroids: Span<f64>,
  centroidCodes: Span<i32>,
  k: i32,
  weights: Span<f64>,
  ball: Span<f64>,
  codes: Span<i32>,
  labels: Span<i32>,
  upper: Span<f32>,
  lower: Span<u16>,
  drifts: Span<f64>,
  separations: Span<u16>,
  movesOnly: i32,
  totals: Span<f64>,
  changed: Span<f64>,
  scratch: Span<i32>,
): void {
  const scale = stepsPerUnit(ball, chunk.columns);
  const length = codeLength(chunk.columns);
  const slack = slackFor(chunk.columns);
  const width = boundCount(k);
  const crowded = scratch;
  const before = crowded.from(RUN);
  const list = before.from(RUN);
  const driftSteps = list.from(width + RUN).as<u16>();
  const zeros = driftSteps.from(width);
  const spare = zeros.from(width);
  const panels = spare.from(RUN * width).as<i32>();
  packPanels(centroidCodes, k, length, panels);
  zeros.clear(width);
  driftSteps.clear(width);
  if (drifts.given)
    for (let c = 0; c < k; c++)
      if (drifts[c] > 0) driftSteps[c] = u16(stepsAbove(drifts[c] * scale));

  for (let first = 0; first < chunk.rows; first += RUN) {
    const rows = min(RUN, chunk.rows - first);
    const runBounds = lower.given ? lower.from(first * width) : spare;
    const runCodes = codes.from(first * length);
    if (!lower.given) spare.clear(rows * width);

    // A row with few rivals is settled at once. The others wait for the blocked screen.
    let waiting = 0;
    for (let i = 0; i < rows; i++) {
      const row = first + i;
      const label = (before[i] = labels[row]);
      if (!drifts.given) {
        crowded[waiting++] = i;
        continue;
      }
      const bounds = runBounds.from(i * width);
      const code = runCodes.from(i * length);
      if (drifts[label] > 0) upper[row] = roundUp(f64(upper[row]) + drifts[label]);
      const apart = separations.given ? separations.from(label * width) : zeros;
      const rivals = decay(bounds, driftSteps, apart, width, stepsAbove(f64(upper[row]) * scale));
      if (rivals == 0) continue;
      if (rivals * 3 > k) {
        crowded[waiting++] = i;
        continue;
      }

      list.setVector(0, i32x4.splat(label));
      screenListed(code, centroidCodes, length, slack, list, 1, bounds);
      const reach = tighten(
        chunk,
        row,
        centroids,
        label,
        code,
        centroidCodes,
        bounds,
        upper,
        scale,
      );
      const count = listRivals(bounds, k, reach, list);
      padList(list, count, 4);
      screenListed(code, centroidCodes, length, slack, list, count, bounds);
      labels[row] = settle(chunk, row, centroids, label, list, count, bounds, upper, scale);
    }

    padList(crowded, waiting, 4);
    screenAll(runCodes, panels, k, length, slack, crowded, waiting, runBounds, width);
    for (let i = 0; i < waiting; i++) {
      const row = first + crowded[i];
      const bounds = runBounds.from(crowded[i] * width);
      if (!drifts.given) {
        listRivals(bounds, k, leastBound(bounds, k), list);
        labels[row] = list[0];
        upper[row] = Infinity;
      }
      const label = labels[row];
      const code = codes.from(row * length);
      const reach = tighten(
        chunk,
        row,
        centroids,
        label,
        code,
        centroidCodes,
        bounds,
        upper,
        scale,
      );
      const count = listRivals(bounds, k, reach, list);
      labels[row] = settle(chunk, row, centroids, label, list, count, bounds, upper, scale);
    }

    if (!movesOnly) {
      listRows(first, first + rows, changetype<Span<i32>>(0), 0, list);
      accumulate(chunk, list, rows, labels, weights, 1, centroids, k, totals);
    }
    let moves = 0;
    for (let i = 0; i < rows; i++) if (labels[first + i] != before[i]) list[moves++] = first + i;
    if (movesOnly)
      accumulateMoves(
        chunk,
        list,
        moves,
        before.from(-first),
        labels,
        weights,
        centroids,
        k,
        totals,
      );
    changed[0] += moves;
  }
}
