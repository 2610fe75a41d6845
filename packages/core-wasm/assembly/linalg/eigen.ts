// All eigenpairs of a small symmetric matrix: Householder reduction, then implicit QR steps.
// Vectors are kept as rows, so that every inner loop runs along memory.
import { multiplyAdd } from "./blocks";
import { Chunk } from "../base/chunk";
import { Span, sumLanes } from "../base/span";

export function dot(a: Span<f64>, b: Span<f64>, count: i32): f64 {
  let sum = f64x2.splat(0);
  let i = 0;
  for (; i + 2 <= count; i += 2) sum = multiplyAdd(sum, a.vector(i), b.vector(i));
  return sumLanes(sum) + (i < count ? a[i] * b[i] : 0);
}

/** y += factor·x */
export function addScaled(y: Span<f64>, factor: f64, x: Span<f64>, count: i32): void {
  const factors = f64x2.splat(factor);
  let i = 0;
  for (; i + 2 <= count; i += 2) y.setVector(i, multiplyAdd(y.vector(i), factors, x.vector(i)));
  if (i < count) y[i] += factor * x[i];
}

/** (a, b) = (c·a + s·b, c·b − s·a) */
export function rotate(a: Span<f64>, b: Span<f64>, c: f64, s: f64, count: i32): void {
  const cosine = f64x2.splat(c);
  const sine = f64x2.splat(s);
  let i = 0;
  for (; i + 2 <= count; i += 2) {
    const first = a.vector(i);
    const second = b.vector(i);
    a.setVector(i, multiplyAdd(f64x2.mul(cosine, first), sine, second));
    b.setVector(i, f64x2.sub(f64x2.mul(cosine, second), f64x2.mul(sine, first)));
  }
  if (i == count) return;
  const last = a[i];
  a[i] = c * last + s * b[i];
  b[i] = c * b[i] - s * last;
}

/** Makes `a` tridiagonal. Row i keeps, after its diagonal, the unit vector of reflection i. */
function reduce(
  a: Span<f64>,
  size: i32,
  diagonal: Span<f64>,
  beside: Span<f64>,
  image: Span<f64>,
): void {
  for (let i = 0; i < size; i++) {
    diagonal[i] = a[i * size + i];
    const count = size - i - 1;
    const v = a.from(i * size + i + 1);
    const norm = sqrt(dot(v, v, count));
    if (norm < 1e-100) {
      beside[i] = 0;
      v.clear(count);
      continue;
    }
    beside[i] = -copysign(norm, v[0]);
    v[0] -= beside[i];
    const length = sqrt(dot(v, v, count));
    for (let j = 0; j < count; j++) v[j] /= length;
    // (I − 2vvᵀ)·B·(I − 2vvᵀ) = B − 2(v·wᵀ + w·vᵀ), where w = Bv − (vᵀBv)·v.
    const rest = v.from(size);
    for (let j = 0; j < count; j++) image[j] = dot(rest.from(j * size), v, count);
    addScaled(image, -dot(image, v, count), v, count);
    for (let j = 0; j < count; j++) {
      addScaled(rest.from(j * size), -2 * v[j], image, count);
      addScaled(rest.from(j * size), -2 * image[j], v, count);
    }
  }
}

/** One QR step with Wilkinson's shift on rows first to last, chasing the bulge down. */
function chase(
  diagonal: Span<f64>,
  beside: Span<f64>,
  first: i32,
  last: i32,
  vectors: Span<f64>,
  size: i32,
): void {
  const half = (diagonal[last - 1] - diagonal[last]) / 2;
  const coupling = beside[last - 1] * beside[last - 1];
  const shift = diagonal[last] - coupling / (half + copysign(sqrt(half * half + coupling), half));
  let x = diagonal[first] - shift;
  let bulge = beside[first];
  for (let i = first; i < last; i++) {
    const radius = sqrt(x * x + bulge * bulge);
    const c = radius > 0 ? x / radius : 1;
    const s = radius > 0 ? bulge / radius : 0;
    if (i > first) beside[i - 1] = radius;
    const gap = diagonal[i + 1] - diagonal[i];
    const moved = s * (s * gap + 2 * c * beside[i]);
    diagonal[i] += moved;
    diagonal[i + 1] -= moved;
    x = beside[i] = c * s * gap + (c * c - s * s) * beside[i];
    bulge = s * beside[i + 1];
    beside[i + 1] *= c;
    rotate(vectors.from(i * size), vectors.from((i + 1) * size), c, s, size);
  }
}

/**
 * Runs once. Entries must be at most 1 in size. `values` come in no order, and row i of `vectors`
 * belongs to values[i]. `unsettled` stays 0 unless the iteration fails. Scratch: size × (size + 2).
 */
export function symmetricEigen(
  chunk: Chunk,
  matrix: Span<f64>,
  size: i32,
  values: Span<f64>,
  vectors: Span<f64>,
  unsettled: Span<f64>,
  scratch: Span<f64>,
): void {
  const beside = scratch.from(size * size);
  for (let i = 0; i < size * size; i++) scratch[i] = matrix[i];
  reduce(scratch, size, values, beside, beside.from(size));
  for (let i = size - 1; i >= 0; i--) {
    vectors[i * size + i] = 1;
    const v = scratch.from(i * size + i + 1);
    for (let j = i + 1; j < size; j++) {
      const row = vectors.from(j * size + i + 1);
      addScaled(row, -2 * dot(row, v, size - i - 1), v, size - i - 1);
    }
  }
  let last = size - 1;
  for (let steps = 40 * size; last > 0 && steps > 0;) {
    let first = last;
    while (
      first > 0 &&
      abs(beside[first - 1]) > 1e-16 * (abs(values[first - 1]) + abs(values[first])) + 1e-20
    )
      first--;
    if (first > 0) beside[first - 1] = 0;
    if (first == last) {
      last--;
    } else {
      chase(values, beside, first, last, vectors, size);
      steps--;
    }
  }
  unsettled[0] = max(0, last) * chunk.rows;
}
