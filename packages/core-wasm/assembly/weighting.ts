// PSOVW. The swarm's state has a row for each column of the data, and in it a slot for each particle and
// cluster: slot p·k + c, padded to `width`, a multiple of 4.
import { scramble } from "./blocks";
import { Chunk } from "./chunk";
import { Span, sumLanes } from "./span";

/** Each weight stays within [LEAST_WEIGHT, 1], so that no power of it underflows. */
const LEAST_WEIGHT: f32 = 0.01;
const TOP_SPEED: f32 = 0.25;

/**
 * One move by comprehensive learning (Sherar, equation 3 and algorithm 2). First the particles that
 * have `improved` record their weights as their best. Then each weight is drawn towards that best or,
 * with the particle's `learning` chance, towards the best of the lower in `costs` of two random others.
 */
export function learn(
  chunk: Chunk,
  particles: i32,
  k: i32,
  width: i32,
  improved: Span<i32>,
  costs: Span<f64>,
  learning: Span<f64>,
  inertia: f64,
  pull: f64,
  seed: i32,
  weights: Span<f32>,
  speeds: Span<f32>,
  bests: Span<f32>,
): void {
  const key = scramble(u64(seed) + 1);
  const others = u32(particles - 1);
  const keep = f32(inertia);
  const force = f32(pull / 65536);
  for (let row = 0; row < chunk.rows; row++) {
    const weight = weights.from(row * width);
    const speed = speeds.from(row * width);
    const best = bests.from(row * width);
    for (let p = 0; p < particles; p++)
      if (improved[p]) for (let slot = p * k; slot < (p + 1) * k; slot++) best[slot] = weight[slot];
    for (let p = 0; p < particles; p++) {
      const chance = others > 0 ? u32(learning[p] * 65536) : 0;
      for (let c = 0; c < k; c++) {
        const slot = p * k + c;
        const bits = scramble(key + (u64(chunk.start + row) << 24) + u64(slot));
        let teacher = p;
        if (u32(bits & 0xffff) < chance) {
          let a = i32((u32((bits >> 16) & 0xffff) * others) >> 16);
          let b = i32((u32((bits >> 32) & 0xffff) * others) >> 16);
          a += i32(a >= p);
          b += i32(b >= p);
          teacher = costs[a] <= costs[b] ? a : b;
        }
        speed[slot] =
          keep * speed[slot] +
          force * f32(i32(bits >> 48)) * (best[teacher * k + c] - weight[slot]);
      }
    }
    for (let slot = 0; slot < width; slot += 4) {
      const capped = clamp(speed.vector(slot), -TOP_SPEED, TOP_SPEED);
      speed.setVector(slot, capped);
      weight.setVector(slot, clamp(f32x4.add(weight.vector(slot), capped), LEAST_WEIGHT, 1));
    }
  }
}

function clamp(values: v128, least: f32, most: f32): v128 {
  return f32x4.pmin(f32x4.pmax(values, f32x4.splat(least)), f32x4.splat(most));
}

/**
 * Over the transposed documents. Takes each slot's centroid z as the mean of the documents with that
 * label, where `shares` is 1 over their number, and u as weightᵝ. Writes u·z and then u to `packed`,
 * and sums u·z². The extended Jaccard coefficient ignores the scale of u. Scratch: `width` f32.
 */
export function packTerms(
  chunk: Chunk,
  particles: i32,
  k: i32,
  width: i32,
  beta: i32,
  labels: Span<i32>,
  shares: Span<f32>,
  weights: Span<f32>,
  packed: Span<f32>,
  norms: Span<f64>,
  scratch: Span<f32>,
): void {
  for (let row = 0; row < chunk.rows; row++) {
    for (let slot = 0; slot < width; slot += 4) scratch.setVector(slot, f32x4.splat(0));
    for (let at = chunk.indptr[row], end = chunk.indptr[row + 1]; at < end; at++) {
      const value = f32(chunk.valueAt(at));
      const own = labels.from(chunk.indices[at] * particles);
      for (let p = 0; p < particles; p++) scratch[p * k + own[p]] += value;
    }
    const out = packed.from(2 * row * width);
    for (let slot = 0; slot < width; slot += 4) {
      const weight = weights.vector(row * width + slot);
      let u = weight;
      for (let power = 1; power < beta; power++) u = f32x4.mul(u, weight);
      const z = f32x4.mul(scratch.vector(slot), shares.vector(slot));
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

/**
 * For each particle, labels each document with the cluster of greatest S / (Σux² + Σuz² − S), where
 * S = Σuxz, and sums those coefficients and the clusters' sizes. Scratch: 2 × `width` f32.
 */
export function assignDocuments(
  chunk: Chunk,
  particles: i32,
  k: i32,
  width: i32,
  packed: Span<f32>,
  norms: Span<f64>,
  labels: Span<i32>,
  scores: Span<f64>,
  sizes: Span<f64>,
  scratch: Span<f32>,
): void {
  for (let row = 0; row < chunk.rows; row++) {
    for (let i = 0; i < 2 * width; i += 4) scratch.setVector(i, f32x4.splat(0));
    const first = chunk.offset(row);
    for (let at = first, end = chunk.offset(row + 1); at < end; at++) {
      const x = f32x4.splat(f32(chunk.valueAt(at)));
      const squared = f32x4.mul(x, x);
      const term = packed.from(2 * width * (chunk.sparse ? chunk.indices[at] : at - first));
      for (let i = 0; i < 2 * width; i += 8) {
        scratch.setVector(i, f32x4.add(scratch.vector(i), f32x4.mul(x, term.vector(i))));
        scratch.setVector(
          i + 4,
          f32x4.add(scratch.vector(i + 4), f32x4.mul(squared, term.vector(i + 4))),
        );
      }
    }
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
