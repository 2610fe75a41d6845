// Rotations that align k eigenvectors with the axes, by the cost J = Σᵢ Σⱼ Z²ᵢⱼ / maxⱼ Z²ᵢⱼ.
// A rotation is k × k, and its row j is the axis of column j: Zᵢⱼ = xᵢ·axisⱼ.
import { Chunk } from "../base/chunk";
import { addScaled, dot, rotate } from "../linalg/eigen";
import { Span } from "../base/span";

/**
 * Runs once. A column-pivoted QR of Xᵀ: each axis points at the row that is longest once the earlier
 * axes are taken out. Rows of different clusters are nearly orthogonal, so this is nearly optimal.
 * With `end`, it finds only the axes from `first` up to there, and the calls share `axes` and `scratch`.
 * @optional first end
 */
export function pivotAxes(
  chunk: Chunk,
  x: Span<f64>,
  size: i32,
  width: i32,
  k: i32,
  axes: Span<f64>,
  scratch: Span<f64>,
  first: i32,
  end: i32,
): void {
  for (let row = 0; first == 0 && row < size * chunk.rows; row++)
    scratch[row] = dot(x.from(row * width), x.from(row * width), k);
  for (let j = first; j < (end > 0 ? end : k); j++) {
    let pivot = 0;
    for (let row = 1; row < size; row++) if (scratch[row] > scratch[pivot]) pivot = row;
    const axis = axes.from(j * k);
    addScaled(axis, 1, x.from(pivot * width), k);
    for (let earlier = 0; earlier < j; earlier++)
      addScaled(axis, -dot(axis, axes.from(earlier * k), k), axes.from(earlier * k), k);
    const length = sqrt(dot(axis, axis, k));
    for (let i = 0; i < k; i++) axis[i] /= length;
    for (let row = 0; row < size; row++) {
      const along = dot(x.from(row * width), axis, k);
      scratch[row] -= along * along;
    }
  }
}

/**
 * Turns `axes` by a Givens rotation for each pair a < b, whose tangent is `turns[a × k + b]`, and
 * labels each row by its largest |Z|. The first chunk returns the result in `turned`.
 *
 * With M a row's largest entry and S its squared length, which no rotation changes, its cost is S / M².
 * Turning its own axis a towards b changes that at the rate −2·S·Z_b / M³. For each cluster a this
 * sums its size, its cost, `slopes[a × k + b]` = Σ S·Z_b / M³ and `bends[a × k + b]`, half the second
 * derivative. With `weights`, each row counts that many times. Scratch: k × (k + 1).
 * @optional weights
 */
export function measureAlignment(
  chunk: Chunk,
  x: Span<f64>,
  weights: Span<f64>,
  width: i32,
  k: i32,
  axes: Span<f64>,
  turns: Span<f64>,
  labels: Span<i32>,
  turned: Span<f64>,
  sizes: Span<f64>,
  costs: Span<f64>,
  slopes: Span<f64>,
  bends: Span<f64>,
  scratch: Span<f64>,
): void {
  scratch.clear(k * k);
  addScaled(scratch, 1, axes, k * k);
  for (let a = 0; a < k; a++) {
    for (let b = a + 1; b < k; b++) {
      const tangent = turns[a * k + b];
      const cosine = 1 / sqrt(1 + tangent * tangent);
      if (tangent != 0)
        rotate(scratch.from(a * k), scratch.from(b * k), cosine, tangent * cosine, k);
    }
  }
  if (chunk.start == 0) addScaled(turned, 1, scratch, k * k);

  const z = scratch.from(k * k);
  for (let row = 0; row < chunk.rows; row++) {
    let label = 0;
    for (let j = 0; j < k; j++) {
      z[j] = dot(x.from(row * width), scratch.from(j * k), k);
      if (abs(z[j]) > abs(z[label])) label = j;
    }
    labels[row] = label;
    const weight = weights.given ? weights[row] : 1;
    sizes[label] += weight;
    const inverse = z[label] == 0 ? 0 : 1 / z[label];
    for (let j = 0; j < k; j++) z[j] *= inverse;
    const cost = weight * max(1, dot(z, z, k));
    costs[label] += cost;
    addScaled(slopes.from(label * k), cost, z, k);
    for (let j = 0; j < k; j++) z[j] = 1 + 3 * z[j] * z[j];
    addScaled(bends.from(label * k), cost, z, k);
  }
}
