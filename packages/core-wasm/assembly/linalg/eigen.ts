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

/**
 * The Householder reflection that makes row and column i of `a` tridiagonal. The row then keeps the
 * reflection's unit vector after its diagonal. `image` is working memory.
 */
function reflect(
  a: Span<f64>,
  size: i32,
  i: i32,
  diagonal: Span<f64>,
  beside: Span<f64>,
  image: Span<f64>,
): void {
  diagonal[i] = a[i * size + i];
  const count = size - i - 1;
  const v = a.from(i * size + i + 1);
  const norm = sqrt(dot(v, v, count));
  if (norm < 1e-100) {
    beside[i] = 0;
    v.clear(count);
    return;
  }
  beside[i] = -copysign(norm, v[0]);
  v[0] -= beside[i];
  const length = sqrt(dot(v, v, count));
  for (let j = 0; j < count; j++) v[j] /= length;
  // (I − 2vvᵀ)·B·(I − 2vvᵀ) = B − 2(v·wᵀ + w·vᵀ), where w = Bv − (vᵀBv)·v and B is the trailing submatrix.
  const trailing = v.from(size);
  for (let j = 0; j < count; j++) image[j] = dot(trailing.from(j * size), v, count);
  addScaled(image, -dot(image, v, count), v, count);
  for (let j = 0; j < count; j++) {
    addScaled(trailing.from(j * size), -2 * v[j], image, count);
    addScaled(trailing.from(j * size), -2 * image[j], v, count);
  }
}

/** Multiplies reflection i into `vectors`, which hold the product of the later ones. */
function accumulate(a: Span<f64>, size: i32, i: i32, vectors: Span<f64>): void {
  vectors[i * size + i] = 1;
  const v = a.from(i * size + i + 1);
  for (let j = i + 1; j < size; j++) {
    const row = vectors.from(j * size + i + 1);
    addScaled(row, -2 * dot(row, v, size - i - 1), v, size - i - 1);
  }
}

/** The first row of the unreduced block that ends at `last`. A negligible entry before it becomes 0. */
function deflate(diagonal: Span<f64>, beside: Span<f64>, last: i32): i32 {
  let first = last;
  while (
    first > 0 &&
    abs(beside[first - 1]) > 1e-16 * (abs(diagonal[first - 1]) + abs(diagonal[first])) + 1e-20
  )
    first--;
  if (first > 0) beside[first - 1] = 0;
  return first;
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

/** An eigenvalue takes about two QR steps. Far more means that the matrix holds no ordinary numbers. */
const STEPS_PER_VALUE = 40;

/**
 * Goes on with the solve until about `budget` multiply-adds are spent. `done` counts the reflections
 * made and accumulated, the eigenvalues found and the QR steps taken. `a` has two spare rows.
 * Returns how many eigenvalues are still to be found, or −1 if the iteration has failed.
 */
function advance(
  a: Span<f64>,
  size: i32,
  values: Span<f64>,
  vectors: Span<f64>,
  done: Span<f64>,
  budget: f64,
): i32 {
  const beside = a.from(size * size);
  let stage = i32(done[0]);
  for (; stage < size && budget > 0; stage++) {
    reflect(a, size, stage, values, beside, beside.from(size));
    budget -= 3.0 * f64(size - stage) * f64(size - stage);
  }
  for (; stage < 2 * size && budget > 0; stage++) {
    accumulate(a, size, 2 * size - 1 - stage, vectors);
    budget -= 2.0 * f64(stage - size) * f64(stage - size);
  }
  done[0] = stage;
  if (stage < 2 * size) return size;

  let last = size - 1 - i32(done[1]);
  while (last > 0 && budget > 0) {
    if (done[2] >= STEPS_PER_VALUE * size) return -1;
    const first = deflate(values, beside, last);
    if (first == last) {
      last--;
    } else {
      chase(values, beside, first, last, vectors, size);
      done[2] += 1;
      budget -= 4.0 * f64(last - first) * f64(size);
    }
  }
  done[1] = size - 1 - last;
  return max(0, last);
}

/**
 * Runs once. Entries must be at most 1 in size. `values` come in no order, and row i of `vectors`
 * belongs to values[i]. `unsettled` stays 0 unless the iteration fails. Scratch: size × (size + 2) + 3.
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
  for (let i = 0; i < size * size; i++) scratch[i] = matrix[i];
  const done = scratch.from(size * (size + 2));
  done.clear(3);
  unsettled[0] = advance(scratch, size, values, vectors, done, Infinity) * chunk.rows;
}

/**
 * One piece of `symmetricEigen`, with the same bits in the end. All state is in tables of one row:
 * `matrix`, followed by two spare rows, and `values`, `vectors` and `done` (3), which start at 0.
 * `unsettled` is 0 once the solve has ended, and −1 if it has failed.
 */
export function continueEigen(
  chunk: Chunk,
  matrix: Span<f64>,
  size: i32,
  values: Span<f64>,
  vectors: Span<f64>,
  done: Span<f64>,
  budget: f64,
  unsettled: Span<f64>,
): void {
  unsettled[0] = advance(matrix, size, values, vectors, done, budget) * chunk.rows;
}
