// PSOVW. The swarm's state has a row for each column of the data, and in it a slot for each particle and
// cluster: slot p·k + c, padded to `width`, a multiple of 8.
import { scramble } from "../linalg/blocks";
import { Chunk } from "../base/chunk";
import { LEAST_WEIGHT } from "./layout";
import { Span, sumLanes } from "../base/span";

const TOP_SPEED: f32 = 0.25;

/** Four hashes at once (Wellons's lowbias32). */
function hashLanes(words: v128): v128 {
  words = i32x4.mul(v128.xor(words, i32x4.shr_u(words, 16)), i32x4.splat(0x7feb352d));
  words = i32x4.mul(v128.xor(words, i32x4.shr_u(words, 15)), i32x4.splat(0x846ca68b));
  return v128.xor(words, i32x4.shr_u(words, 16));
}

/**
 * One move by comprehensive learning (Sherar, equation 3 and algorithm 2). First the slots where
 * `improved` is −1 record their weights as their best. Then each weight is drawn towards that best or,
 * with its slot's chance in 65,536, towards the best of the lower in `costs` of two random other
 * particles. `owners` has each slot's particle. Scratch: 2 × `width` words.
 */
export function learn(
  chunk: Chunk,
  particles: i32,
  k: i32,
  width: i32,
  improved: Span<i32>,
  owners: Span<i32>,
  chances: Span<i32>,
  costs: Span<f64>,
  inertia: f64,
  pull: f64,
  seed: i32,
  weights: Span<f32>,
  speeds: Span<f32>,
  bests: Span<f32>,
  scratch: Span<i32>,
): void {
  const others = u32(particles - 1);
  const keep = f32x4.splat(f32(inertia));
  const force = f32x4.splat(f32(pull / 65536));
  const draws = scratch;
  const goals = scratch.from(width).as<f32>();
  for (let row = 0; row < chunk.rows; row++) {
    const weight = weights.from(row * width);
    const speed = speeds.from(row * width);
    const best = bests.from(row * width);
    const key = i32(scramble((u64(seed) << 32) + u64(chunk.start + row) + 1));
    let counters = i32x4.add(i32x4.splat(key), i32x4(0, 1, 2, 3));
    for (let slot = 0; slot < width; slot += 4) {
      const own = v128.bitselect(weight.vector(slot), best.vector(slot), improved.vector(slot));
      best.setVector(slot, own);
      goals.setVector(slot, own);
      draws.setVector(slot, hashLanes(counters));
      counters = i32x4.add(counters, i32x4.splat(4));
    }
    for (let first = 0; first < width; first += 64) {
      let pupils = pupilsAmong(draws.from(first), chances.from(first), min(64, width - first));
      for (; pupils != 0; pupils &= pupils - 1) {
        const slot = first + i32(ctz(pupils));
        const p = owners[slot];
        let a = i32((((u32(draws[slot]) * 0x9e3779b1) >> 16) * others) >> 16);
        let b = i32((((u32(draws[slot]) * 0x85ebca6b) >> 16) * others) >> 16);
        a += i32(a >= p);
        b += i32(b >= p);
        goals[slot] = best[slot + (b + ((a - b) & -i32(costs[a] <= costs[b])) - p) * k];
      }
    }
    for (let slot = 0; slot < width; slot += 4) {
      const strength = f32x4.mul(force, f32x4.convert_i32x4_s(i32x4.shr_u(draws.vector(slot), 16)));
      const towards = f32x4.mul(strength, f32x4.sub(goals.vector(slot), weight.vector(slot)));
      const wanted = f32x4.add(f32x4.mul(keep, speed.vector(slot)), towards);
      // A speed that dies away would end among the subnormal numbers, which are very slow.
      const capped = v128.and(
        clamp(wanted, -TOP_SPEED, TOP_SPEED),
        f32x4.gt(f32x4.abs(wanted), f32x4.splat(1e-12)),
      );
      speed.setVector(slot, capped);
      weight.setVector(slot, clamp(f32x4.add(weight.vector(slot), capped), LEAST_WEIGHT, 1));
    }
  }
}

/** A bit for each of up to 64 slots, set if the low half of its draw is under its chance. */
function pupilsAmong(draws: Span<i32>, chances: Span<i32>, count: i32): u64 {
  let pupils: u64 = 0;
  for (let slot = 0; slot < count; slot += 8) {
    const mask = i32x4.splat(0xffff);
    const low = i32x4.lt_s(v128.and(draws.vector(slot), mask), chances.vector(slot));
    const high = i32x4.lt_s(v128.and(draws.vector(slot + 4), mask), chances.vector(slot + 4));
    pupils |= u64(i32x4.bitmask(low) | (i32x4.bitmask(high) << 4)) << slot;
  }
  return pupils;
}

function clamp(values: v128, least: f32, most: f32): v128 {
  return f32x4.pmin(f32x4.pmax(values, f32x4.splat(least)), f32x4.splat(most));
}

function weightedDistance(
  point: Span<f64>,
  centroid: Span<f64>,
  weights: Span<f64>,
  columns: i32,
): f64 {
  let sum = f64x2.splat(0);
  for (let j = 0; j < columns; j += 2) {
    const gap = f64x2.sub(point.vector(j), centroid.vector(j));
    sum = f64x2.add(sum, f64x2.mul(weights.vector(j), f64x2.mul(gap, gap)));
  }
  return sumLanes(sum);
}

/**
 * For each particle, labels each dense row with the cluster of least Σu(x − z)². Centroids and u have a
 * row for each slot, of `columns` rounded up to even. For each slot it sums the size and, for each
 * column, x − z and its square. Scratch: one such row.
 */
export function assignWeighted(
  chunk: Chunk,
  particles: i32,
  k: i32,
  centroids: Span<f64>,
  weights: Span<f64>,
  labels: Span<i32>,
  sizes: Span<f64>,
  offsets: Span<f64>,
  squares: Span<f64>,
  scratch: Span<f64>,
): void {
  const width = (chunk.columns + 1) & ~1;
  scratch.clear(width);
  for (let row = 0; row < chunk.rows; row++) {
    for (let j = 0; j < chunk.columns; j++) scratch[j] = chunk.valueAt(row * chunk.columns + j);
    for (let p = 0; p < particles; p++) {
      let slot = p * k;
      let least: f64 = Infinity;
      for (let other = p * k; other < (p + 1) * k; other++) {
        const distance = weightedDistance(
          scratch,
          centroids.from(other * width),
          weights.from(other * width),
          width,
        );
        if (distance < least) slot = other;
        least = min(least, distance);
      }
      labels[row * particles + p] = slot - p * k;
      sizes[slot] += 1;
      for (let at = slot * width, j = 0; j < width; at += 2, j += 2) {
        const gap = f64x2.sub(scratch.vector(j), centroids.vector(at));
        offsets.setVector(at, f64x2.add(offsets.vector(at), gap));
        squares.setVector(at, f64x2.add(squares.vector(at), f64x2.mul(gap, gap)));
      }
    }
  }
}
