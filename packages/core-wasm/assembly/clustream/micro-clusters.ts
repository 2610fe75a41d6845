// The upkeep of CluStream's micro-clusters. MICRO lays out the record of each one. Moments
// are centred, because raw sums of squares cancel at map coordinates and epoch times.
import { accumulate } from "../kmeans/accumulate";
import { BLOCK, Chunk, listRows } from "../base/chunk";
import { exactDistance, rowDistance } from "../base/distances";
import { labelNearest } from "../kmeans/nearest";
import { MICRO } from "./layout";
import { Span } from "../base/span";

/**
 * Adds each dense row to the `totals` of its nearest centre if it lies within that one's squared
 * `reach`. Other rows get the label −1 and are counted. `scores` receives squared distance over reach.
 * @optional scores
 */
export function absorb(
  chunk: Chunk,
  centres: Span<f64>,
  k: i32,
  reach: Span<f64>,
  labels: Span<i32>,
  scores: Span<f64>,
  totals: Span<f64>,
  outliers: Span<f64>,
  scratch: Span<i32>,
): void {
  labelNearest(chunk, centres, k, labels, scratch);
  for (let first = 0; first < chunk.rows; first += BLOCK) {
    const rows = listRows(
      first,
      min(first + BLOCK, chunk.rows),
      changetype<Span<i32>>(0),
      0,
      scratch,
    );
    let count = 0;
    for (let row = first; row < first + rows; row++) {
      const squared = exactDistance(chunk, row, centres, labels[row]);
      if (scores.given) scores[row] = squared > 0 ? squared / reach[labels[row]] : 0;
      if (squared <= reach[labels[row]]) scratch[count++] = row;
      else labels[row] = -1;
    }
    outliers[0] += rows - count;
    accumulate(chunk, scratch, count, labels, changetype<Span<f64>>(0), 1, centres, k, totals);
  }
}

/** The micro-clusters while they are being changed, each with a record of its nearest other. */
@unmanaged
class Herd {
  count: i32 = 0;
  columns: i32 = 0;
  address: usize = 0;

  @inline
  record(slot: i32): Span<f64> {
    return changetype<Span<f64>>(this.address).from(slot * (this.columns + MICRO.mean));
  }

  @inline
  get nearest(): Span<i32> {
    return changetype<Span<i32>>(this).from(4);
  }
}

function between(herd: Herd, a: Span<f64>, b: Span<f64>): f64 {
  return rowDistance<f64>(a.from(MICRO.mean), b.from(MICRO.mean), herd.columns);
}

function offer(herd: Herd, slot: i32, other: i32, squared: f64): void {
  if (squared >= herd.record(slot)[MICRO.gap]) return;
  herd.record(slot)[MICRO.gap] = squared;
  herd.nearest[slot] = other;
}

function rescan(herd: Herd, slot: i32): void {
  herd.record(slot)[MICRO.gap] = Infinity;
  for (let other = 0; other < herd.count; other++) {
    if (other != slot)
      offer(herd, slot, other, between(herd, herd.record(slot), herd.record(other)));
  }
}

/** Updates nearest neighbours after one centre has moved. Another needs a full scan only if this was its nearest and has moved away. */
function moved(herd: Herd, slot: i32): void {
  herd.record(slot)[MICRO.gap] = Infinity;
  for (let other = 0; other < herd.count; other++) {
    if (other == slot) continue;
    const squared = between(herd, herd.record(slot), herd.record(other));
    offer(herd, slot, other, squared);
    if (herd.nearest[other] == slot && squared > herd.record(other)[MICRO.gap]) rescan(herd, other);
    else offer(herd, other, slot, squared);
  }
}

/** Chan's formulas for the moments of a union. The union keeps the id of the heavier part. */
function mergeInto(herd: Herd, target: Span<f64>, source: Span<f64>): void {
  const share = source[MICRO.weight] / (target[MICRO.weight] + source[MICRO.weight]);
  const cross = target[MICRO.weight] * share;
  const lag = source[MICRO.timeMean] - target[MICRO.timeMean];
  target[MICRO.spread] += source[MICRO.spread] + cross * between(herd, target, source);
  target[MICRO.timeSpread] += source[MICRO.timeSpread] + cross * lag * lag;
  target[MICRO.timeMean] += share * lag;
  if (share > 0.5) target[MICRO.id] = source[MICRO.id];
  target[MICRO.weight] += source[MICRO.weight];
  for (let j = MICRO.mean; j < MICRO.mean + herd.columns; j++)
    target[j] += share * (source[j] - target[j]);
}

/** The nearest of the micro-clusters made in this batch, if the arrival is within its reach; else −1. */
function youngHost(herd: Herd, arrival: Span<f64>, ages: Span<f64>, reachFactor: f64): i32 {
  let host = -1;
  let least: f64 = Infinity;
  for (let slot = 0; slot < herd.count; slot++) {
    if (ages[slot] >= 0) continue;
    const squared = between(herd, arrival, herd.record(slot));
    if (squared < least) host = slot;
    least = min(least, squared);
  }
  if (host < 0) return -1;
  const record = herd.record(host);
  const reach =
    record[MICRO.weight] > 1
      ? (reachFactor * reachFactor * record[MICRO.spread]) / record[MICRO.weight]
      : record[MICRO.gap];
  return least <= (isFinite(reach) ? reach : 0) ? host : -1;
}

/** Frees a slot: that of the stalest micro-cluster if any is stale, else one of the closest pair. */
function vacate(herd: Herd, ages: Span<f64>, fates: Span<f64>): i32 {
  let slot = 0;
  let heir = -1;
  for (let other = 1; other < herd.count; other++) if (ages[other] > ages[slot]) slot = other;
  if (ages[slot] <= 0) {
    for (let other = 0; other < herd.count; other++)
      if (herd.record(other)[MICRO.gap] < herd.record(slot)[MICRO.gap]) slot = other;
    heir = herd.nearest[slot];
    mergeInto(herd, herd.record(heir), herd.record(slot));
    ages[heir] = max(ages[heir], ages[slot]);
  }
  for (let old = 0; old < herd.count; old++) if (fates[old] == slot) fates[old] = heir;
  if (heir >= 0) moved(herd, heir);
  return slot;
}

/**
 * Runs once. Takes the `arrivals`, which are records, in order. With a `reachFactor` above 0 one may
 * join a micro-cluster made in this batch; otherwise it gets a slot of its own, of at most `capacity`.
 *
 * `state` is the records, then an age for each slot, then each one's fate, then each one's nearest
 * other, and comes back changed in `out`. An age is −1 if made in this batch, how long overdue if
 * stale, else 0. A fate is the slot where an earlier micro-cluster is now, or −1.
 *
 * Gaps and nearest others are known among the first `measured` slots. They are first found for those
 * up to `measureTo`, which must reach all if there are arrivals. Scratch: 4 × (capacity + 4) bytes.
 */
export function admit(
  chunk: Chunk,
  state: Span<f64>,
  capacity: i32,
  columns: i32,
  measured: i32,
  measureTo: i32,
  arrivals: Span<f64>,
  arrivalCount: i32,
  reachFactor: f64,
  out: Span<f64>,
  scratch: Span<i32>,
): void {
  const stride = columns + MICRO.mean;
  for (let i = 0; i < capacity * (stride + 3) * chunk.rows; i++) out[i] = state[i];
  const ages = out.from(capacity * stride);
  const fates = ages.from(capacity);
  const nearest = fates.from(capacity);
  const herd = changetype<Herd>(scratch);
  herd.columns = columns;
  herd.address = out.address;
  for (
    herd.count = 0;
    herd.count < capacity && herd.record(herd.count)[MICRO.weight] > 0;
    herd.count++
  ) {
    const slot = herd.count;
    herd.nearest[slot] = i32(nearest[slot]);
    if (slot < measured || slot >= measureTo) continue;
    herd.record(slot)[MICRO.gap] = Infinity;
    for (let other = 0; other < slot; other++) {
      const squared = between(herd, herd.record(slot), herd.record(other));
      offer(herd, slot, other, squared);
      offer(herd, other, slot, squared);
    }
  }

  for (let i = 0; i < arrivalCount; i++) {
    const arrival = arrivals.from(i * stride);
    let slot = reachFactor > 0 ? youngHost(herd, arrival, ages, reachFactor) : -1;
    if (slot >= 0) {
      mergeInto(herd, herd.record(slot), arrival);
    } else {
      slot = herd.count < capacity ? herd.count++ : vacate(herd, ages, fates);
      for (let j = 0; j < stride; j++) herd.record(slot)[j] = arrival[j];
      ages[slot] = -1;
    }
    moved(herd, slot);
  }
  for (let slot = 0; slot < herd.count; slot++)
    nearest[slot] = isFinite(herd.record(slot)[MICRO.gap]) ? herd.nearest[slot] : -1;
}
