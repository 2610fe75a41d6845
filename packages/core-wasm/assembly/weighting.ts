// PSOVW. The swarm's state has a row for each column of the data, and in it a slot for each particle and
// cluster: slot p·k + c, padded to `width`, a multiple of 4.
import { scramble } from "./blocks";
import { Chunk } from "./chunk";
import { Span, sumLanes } from "./span";

/** Each weight stays within [LEAST_WEIGHT, 1], so that no power of it underflows. */
const LEAST_WEIGHT: f32 = 0.01;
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
 * particles. `owners` has each slot's particle. Scratch: 3 × `width` words.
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
  const pupils = scratch.from(width);
  const goals = scratch.from(2 * width).as<f32>();
  for (let row = 0; row < chunk.rows; row++) {
    const weight = weights.from(row * width);
    const speed = speeds.from(row * width);
    const best = bests.from(row * width);
    const key = scramble((u64(seed) << 32) + u64(chunk.start + row) + 1);
    let count = 0;
    for (let slot = 0; slot < width; slot += 4) {
      const own = v128.bitselect(weight.vector(slot), best.vector(slot), improved.vector(slot));
      best.setVector(slot, own);
      goals.setVector(slot, own);
      const bits = hashLanes(i32x4.add(i32x4.splat(i32(key) + slot), i32x4(0, 1, 2, 3)));
      draws.setVector(slot, bits);
      // Listing the slots that learn from others needs no branch.
      const learns = i32x4.bitmask(
        i32x4.lt_s(v128.and(bits, i32x4.splat(0xffff)), chances.vector(slot)),
      );
      pupils[count] = slot;
      pupils[count + (learns & 1)] = slot + 1;
      pupils[count + popcnt(learns & 3)] = slot + 2;
      pupils[count + popcnt(learns & 7)] = slot + 3;
      count += popcnt(learns);
    }
    for (let i = 0; i < count; i++) {
      const slot = pupils[i];
      const p = owners[slot];
      const bits = scramble(key + u64(slot));
      let a = i32((u32(bits & 0xffff) * others) >> 16);
      let b = i32((u32(bits >> 48) * others) >> 16);
      a += i32(a >= p);
      b += i32(b >= p);
      goals[slot] = best[slot + (select(a, b, costs[a] <= costs[b]) - p) * k];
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

function clamp(values: v128, least: f32, most: f32): v128 {
  return f32x4.pmin(f32x4.pmax(values, f32x4.splat(least)), f32x4.splat(most));
}

/**
 * Over the transposed documents. `totals` has each slot's sum of its documents, and is brought up to date
 * for those that `moved` from their `earlier` labels, which are −1 at first. With `shares` as 1 over the
 * slots' sizes, z is the mean and u is weightᵝ. Writes u·z and then u to `packed`, and sums u·z². The
 * extended Jaccard coefficient ignores the scale of u.
 */
export function packTerms(
  chunk: Chunk,
  particles: i32,
  k: i32,
  width: i32,
  beta: i32,
  labels: Span<i32>,
  earlier: Span<i32>,
  moved: Span<i32>,
  shares: Span<f32>,
  weights: Span<f32>,
  totals: Span<f32>,
  packed: Span<f32>,
  norms: Span<f64>,
): void {
  const indices = chunk.indices;
  for (let row = 0; row < chunk.rows; row++) {
    const total = totals.from(row * width);
    for (let at = chunk.indptr[row], end = chunk.indptr[row + 1]; at < end; at++) {
      if (!moved[indices[at]]) continue;
      const value = f32(chunk.valueAt(at));
      const now = labels.from(indices[at] * particles);
      const before = earlier.from(indices[at] * particles);
      for (let p = 0; p < particles; p++) {
        if (now[p] == before[p]) continue;
        total[p * k + now[p]] += value;
        if (before[p] >= 0) total[p * k + before[p]] -= value;
      }
    }
    const out = packed.from(2 * row * width);
    for (let slot = 0; slot < width; slot += 4) {
      const weight = weights.vector(row * width + slot);
      let u = weight;
      for (let power = 1; power < beta; power++) u = f32x4.mul(u, weight);
      const z = f32x4.mul(total.vector(slot), shares.vector(slot));
      const uz = f32x4.mul(u, z);
      out.setVector(2 * slot, uz);
      out.setVector(2 * slot + 4, u);
      const uzz = f32x4.mul(uz, z);
      norms.setVector(slot, f64x2.add(norms.vector(slot), f64x2.promote_low_f32x4(uzz)));
      norms.setVector(
        slot + 2,
        f64x2.add(norms.vector(slot + 2), f64x2.promote_low_f32x4(i64x2.shuffle(uzz, uzz, 1, 1))),
      );
    }
  }
}

function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f32x4.add(sum, f32x4.mul(a, b));
}

/** A document's Σuxz and Σux² for 20 slots. The sums stay in registers. */
function sumTwenty(chunk: Chunk, row: i32, packed: Span<f32>, stride: i32, out: Span<f32>): void {
  let s0 = f32x4.splat(0);
  let s1 = s0,
    s2 = s0,
    s3 = s0,
    s4 = s0,
    q0 = s0,
    q1 = s0,
    q2 = s0,
    q3 = s0,
    q4 = s0;
  const first = chunk.offset(row);
  for (let at = first, end = chunk.offset(row + 1); at < end; at++) {
    const x = f32x4.splat(f32(chunk.valueAt(at)));
    const squared = f32x4.mul(x, x);
    const term = packed.from(stride * (chunk.sparse ? chunk.indices[at] : at - first));
    s0 = addProduct(s0, x, term.vector(0));
    q0 = addProduct(q0, squared, term.vector(4));
    s1 = addProduct(s1, x, term.vector(8));
    q1 = addProduct(q1, squared, term.vector(12));
    s2 = addProduct(s2, x, term.vector(16));
    q2 = addProduct(q2, squared, term.vector(20));
    s3 = addProduct(s3, x, term.vector(24));
    q3 = addProduct(q3, squared, term.vector(28));
    s4 = addProduct(s4, x, term.vector(32));
    q4 = addProduct(q4, squared, term.vector(36));
  }
  out.setVector(0, s0);
  out.setVector(4, q0);
  out.setVector(8, s1);
  out.setVector(12, q1);
  out.setVector(16, s2);
  out.setVector(20, q2);
  out.setVector(24, s3);
  out.setVector(28, q3);
  out.setVector(32, s4);
  out.setVector(36, q4);
}

/** The same for 4 slots. */
function sumFour(chunk: Chunk, row: i32, packed: Span<f32>, stride: i32, out: Span<f32>): void {
  let shared = f32x4.splat(0);
  let own = shared;
  const first = chunk.offset(row);
  for (let at = first, end = chunk.offset(row + 1); at < end; at++) {
    const x = f32x4.splat(f32(chunk.valueAt(at)));
    const term = packed.from(stride * (chunk.sparse ? chunk.indices[at] : at - first));
    shared = addProduct(shared, x, term.vector(0));
    own = addProduct(own, f32x4.mul(x, x), term.vector(4));
  }
  out.setVector(0, shared);
  out.setVector(4, own);
}

/**
 * For each particle, labels each document with the cluster of greatest S / (Σux² + Σuz² − S), where
 * S = Σuxz, and sums those coefficients and the clusters' sizes. Scratch: 2 × `width` f32.
 *
 * @optional earlier moved
 */
export function assignDocuments(
  chunk: Chunk,
  particles: i32,
  k: i32,
  width: i32,
  packed: Span<f32>,
  norms: Span<f64>,
  labels: Span<i32>,
  earlier: Span<i32>,
  moved: Span<i32>,
  scores: Span<f64>,
  sizes: Span<f64>,
  scratch: Span<f32>,
): void {
  for (let row = 0; row < chunk.rows; row++) {
    let done = 0;
    for (; done + 40 <= 2 * width; done += 40)
      sumTwenty(chunk, row, packed.from(done), 2 * width, scratch.from(done));
    for (; done < 2 * width; done += 8)
      sumFour(chunk, row, packed.from(done), 2 * width, scratch.from(done));
    if (moved.given) moved[row] = 0;
    for (let p = 0; p < particles; p++) {
      let label = 0;
      let best: f64 = -Infinity;
      for (let c = 0; c < k; c++) {
        const slot = p * k + c;
        const sums = scratch.from(2 * (slot & ~3) + (slot & 3));
        const shared = f64(sums[0]);
        const coefficient = shared == 0 ? 0 : shared / (f64(sums[4]) + norms[slot] - shared);
        if (coefficient > best) label = c;
        best = max(best, coefficient);
      }
      if (moved.given) {
        earlier[row * particles + p] = labels[row * particles + p];
        moved[row] |= i32(labels[row * particles + p] != label);
      }
      labels[row * particles + p] = label;
      scores[p] += best;
      sizes[p * k + label] += 1;
    }
  }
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
