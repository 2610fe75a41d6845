// PSOVW on documents. weighting.ts describes the swarm's slots, and layout.ts the packed table.
import { Chunk } from "../base/chunk";
import { PACKED_WEIGHT, packedLine, packedSlot, packedTerm } from "./layout";
import { Span } from "../base/span";

/** For an exponent from 2 to 15. */
function power(base: v128, exponent: i32): v128 {
  const square = f32x4.mul(base, base);
  const fourth = f32x4.mul(square, square);
  if (exponent == 4) return fourth;
  let result = exponent & 1 ? base : f32x4.splat(1);
  if (exponent & 2) result = f32x4.mul(result, square);
  if (exponent & 4) result = f32x4.mul(result, fourth);
  return exponent & 8 ? f32x4.mul(result, f32x4.mul(fourth, fourth)) : result;
}

function packFour(
  weights: Span<f32>,
  beta: i32,
  totals: Span<f32>,
  shares: Span<f32>,
  out: Span<f32>,
  norms: Span<f32>,
): void {
  const u = power(weights.vector(0), beta);
  const z = f32x4.mul(totals.vector(0), shares.vector(0));
  const uz = f32x4.mul(u, z);
  out.setVector(0, uz);
  out.setVector(PACKED_WEIGHT, u);
  norms.setVector(0, addProduct(norms.vector(0), uz, z));
}

/**
 * Over the transposed documents, in chunks of whole tiles. `totals` has each slot's sum of its documents, and is brought up to date
 * for those that `moved` from their `earlier` labels, which are −1 at first. With `shares` as 1 over the
 * slots' sizes, z is the mean and u is weightᵝ. Writes u·z and then u to `packed`, and sums u·z². The
 * extended Jaccard coefficient ignores the scale of u. Scratch: `width` f32.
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
  scratch: Span<f32>,
): void {
  const indices = chunk.indices;
  scratch.clear(width);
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
    const lines = packed.from(packedTerm(row, width));
    const weight = weights.from(row * width);
    for (let slot = 0; slot < width; slot += 8) {
      const line = lines.from(packedLine(slot));
      packFour(
        weight.from(slot),
        beta,
        total.from(slot),
        shares.from(slot),
        line,
        scratch.from(slot),
      );
      packFour(
        weight.from(slot + 4),
        beta,
        total.from(slot + 4),
        shares.from(slot + 4),
        line.from(packedSlot(4)),
        scratch.from(slot + 4),
      );
    }
  }
  for (let slot = 0; slot < width; slot++) norms[slot] = scratch[slot];
}

function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f32x4.add(sum, f32x4.mul(a, b));
}

/** S / (Σux² + Σuz² − S), or 0 where S is. */
function coefficients(shared: v128, own: v128, norms: v128): v128 {
  const quotients = f32x4.div(shared, f32x4.sub(f32x4.add(own, norms), shared));
  return v128.and(quotients, f32x4.ne(shared, f32x4.splat(0)));
}

/** Writes each entry of some rows as the byte offset of its term's first line, and its value as an f32. */
function listEntries(chunk: Chunk, first: i32, end: i32, width: i32, entries: Span<i32>): void {
  for (let row = first; row < end; row++) {
    const start = chunk.offset(row);
    for (let at = start, last = chunk.offset(row + 1); at < last; at++) {
      entries[0] = 4 * packedTerm(chunk.sparse ? chunk.indices[at] : at - start, width);
      entries.as<f32>()[1] = f32(chunk.valueAt(at));
      entries = entries.from(2);
    }
  }
}

/** The coefficients of those rows for the 8 slots whose lines start at `packed`. */
function scoreEight(
  chunk: Chunk,
  first: i32,
  end: i32,
  entries: Span<i32>,
  packed: Span<f32>,
  norms: Span<f32>,
  width: i32,
  out: Span<f32>,
): void {
  for (let row = first; row < end; row++) {
    let shared0 = f32x4.splat(0);
    let shared1 = shared0;
    let own0 = shared0;
    let own1 = shared0;
    const last = entries.from(2 * (chunk.offset(row + 1) - chunk.offset(row)));
    for (; entries.address < last.address; entries = entries.from(2)) {
      const x = v128.load32_splat(entries.address, 4);
      const squared = f32x4.mul(x, x);
      const line = packed.address + usize(entries[0]);
      shared0 = addProduct(shared0, x, v128.load(line));
      own0 = addProduct(own0, squared, v128.load(line, 4 * PACKED_WEIGHT));
      shared1 = addProduct(shared1, x, v128.load(line, 32));
      own1 = addProduct(own1, squared, v128.load(line, 32 + 4 * PACKED_WEIGHT));
    }
    out.setVector(row * width, coefficients(shared0, own0, norms.vector(0)));
    out.setVector(row * width + 4, coefficients(shared1, own1, norms.vector(4)));
  }
}

/**
 * For each particle, labels each document with the cluster of greatest S / (Σux² + Σuz² − S), where
 * S = Σuxz, and sums those coefficients and the clusters' sizes. Scratch: `width` f32 for each row, and
 * in `entries` two words for each of `capacity` values, which must hold any one row.
 *
 * @optional earlier moved
 */
export function assignDocuments(
  chunk: Chunk,
  particles: i32,
  k: i32,
  width: i32,
  packed: Span<f32>,
  norms: Span<f32>,
  labels: Span<i32>,
  earlier: Span<i32>,
  moved: Span<i32>,
  scores: Span<f64>,
  sizes: Span<f64>,
  capacity: i32,
  entries: Span<i32>,
  scratch: Span<f32>,
): void {
  for (let first = 0, end = 0; first < chunk.rows; first = end) {
    while (end < chunk.rows && chunk.offset(end + 1) - chunk.offset(first) <= capacity) end++;
    listEntries(chunk, first, end, width, entries);
    for (let slot = 0; slot < width; slot += 8) {
      const lines = packed.from(packedLine(slot));
      scoreEight(chunk, first, end, entries, lines, norms.from(slot), width, scratch.from(slot));
    }
  }
  for (let row = 0; row < chunk.rows; row++) {
    if (moved.given) moved[row] = 0;
    for (let p = 0; p < particles; p++) {
      const own = scratch.from(row * width + p * k);
      let label = 0;
      for (let c = 1; c < k; c++) label += (c - label) & -i32(own[c] > own[label]);
      if (moved.given) {
        earlier[row * particles + p] = labels[row * particles + p];
        moved[row] |= i32(labels[row * particles + p] != label);
      }
      labels[row * particles + p] = label;
      scores[p] += own[label];
      sizes[p * k + label] += 1;
    }
  }
}
