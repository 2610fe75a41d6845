// Whether two groups of cells are parted by a valley in the density of their points.
import { type Cell, squaredDistance, weightOf } from "./cells.js";

/** A cell whose points are taken to lie about its mean, with the deviation `width` along any line. */
export interface Kernel extends Cell {
  readonly width: number;
}

export interface Group {
  readonly members: readonly Kernel[];
  readonly weight: number;
  readonly centre: Float64Array;
}

/** The line from one centre to the other is cut into this many bins, and goes on as far on either side. */
const BINS = 16;

/** A valley has at most this share of the lower peak's density. Equal Gaussians 4 deviations apart have
 * 0.27, which the kernels blur to about a half. The ripples that cells leave in one cloud are shallower. */
const DEPTH = 0.55;

/** The least likelihood ratio statistic of a valley against a level density: 3.5 standard errors. */
const EVIDENCE = 12;

function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let j = 0; j < a.length; j++) sum += a[j] * b[j];
  return sum;
}

/** (point − origin) · axis, which does not cancel far from zero. */
function along(axis: Float64Array, point: Float64Array, origin: Float64Array): number {
  let sum = 0;
  for (let j = 0; j < axis.length; j++) sum += (point[j] - origin[j]) * axis[j];
  return sum;
}

/** How many deviations a triangular kernel reaches. */
const REACH = Math.sqrt(6);

/** The distribution function of a triangular kernel with deviation 1. */
function shareBelow(z: number): number {
  const tail = Math.max(0, 1 - Math.abs(z) / REACH) ** 2 / 2;
  return z < 0 ? tail : 1 - tail;
}

/** Whether `low` points in a stretch that is `times` as long as one with `high` are clearly sparser. */
function isSparser(low: number, high: number, times: number): boolean {
  if (!(low < DEPTH * times * high)) return false;
  const expected = (low + high) / (1 + times);
  const lowTerm = low > 0 ? low * Math.log(low / (times * expected)) : 0;
  return 2 * (high * Math.log(high / expected) + lowTerm) > EVIDENCE;
}

function hasValleyAlong(axis: Float64Array, a: Group, b: Group): boolean {
  const length = along(axis, b.centre, a.centre);
  if (!(length > 0)) return false;
  const norm = Math.sqrt(dot(axis, axis));
  // below[e] is the weight before edge e. The centres are in the middle of the bins BINS and 2 × BINS.
  const below = new Float64Array(3 * BINS + 2);
  for (const { weight, mean, width } of [...a.members, ...b.members]) {
    const position = BINS * (1 + along(axis, mean, a.centre) / length) + 0.5;
    const deviation = Math.max(1e-9, (BINS * width * norm) / length);
    const first = Math.max(0, Math.ceil(position - REACH * deviation));
    for (let edge = first, passed = 0; edge < below.length && passed < 1; edge++) {
      const share = shareBelow((edge - position) / deviation);
      below[edge] += weight * (share - passed);
      passed = share;
    }
  }
  for (let edge = 1; edge < below.length; edge++) below[edge] += below[edge - 1];
  const fullest = (from: number, to: number, bins: number): number => {
    let most = 0;
    for (let edge = from; edge + bins <= to; edge++)
      most = Math.max(most, below[edge + bins] - below[edge]);
    return most;
  };
  // Narrow valleys part clusters that touch, and wide ones give evidence for small clusters.
  for (const bins of [2, 4, 8, 12])
    for (let from = BINS + 1; from + bins <= 2 * BINS; from++) {
      const low = below[from + bins] - below[from];
      for (const peak of bins > 4 ? [4, bins] : [bins]) {
        const high = Math.min(fullest(0, from, peak), fullest(from + bins, 3 * BINS + 1, peak));
        if (isSparser(low, high, bins / peak)) return true;
      }
    }
  return false;
}

/**
 * Fisher's discriminant S⁻¹·gap, by a few steps of conjugate gradients. S is the sum of the two groups'
 * covariances, and includes their kernels' widths, which keep it well conditioned in many columns.
 */
function discriminant(gap: Float64Array, groups: readonly Group[]): Float64Array {
  const timesCovariance = (vector: Float64Array): Float64Array => {
    const product = new Float64Array(vector.length);
    for (const { members, centre, weight: total } of groups)
      for (const { weight, mean, width } of members) {
        const [share, offset] = [weight / total, along(vector, mean, centre)];
        for (let j = 0; j < vector.length; j++)
          product[j] += share * (offset * (mean[j] - centre[j]) + width * width * vector[j]);
      }
    return product;
  };
  const norm = Math.sqrt(dot(gap, gap));
  const residual = gap.map((value) => value / norm);
  const [axis, direction] = [new Float64Array(gap.length), residual.slice()];
  for (let step = 0, squares = 1; step < 4 && squares > 1e-12; step++) {
    const product = timesCovariance(direction);
    const stride = squares / dot(direction, product);
    if (!Number.isFinite(stride)) break;
    for (let j = 0; j < axis.length; j++) {
      axis[j] += stride * direction[j];
      residual[j] -= stride * product[j];
    }
    const before = squares;
    squares = dot(residual, residual);
    for (let j = 0; j < axis.length; j++)
      direction[j] = residual[j] + (squares / before) * direction[j];
  }
  const largest = axis.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return axis.map((value) => value / largest);
}

/** It looks along the line between the centres, and then across long groups that lie side by side. */
export function areParted(a: Group, b: Group): boolean {
  const gap = b.centre.map((value, j) => value - a.centre[j]);
  return hasValleyAlong(gap, a, b) || hasValleyAlong(discriminant(gap, [a, b]), a, b);
}

/** The centre is near the points' geometric median (Weiszfeld's iteration), so outliers do not move it. */
export function unite(a: Group, b: Group): Group {
  const members = [...a.members, ...b.members];
  let { centre } = a.weight >= b.weight ? a : b;
  for (let step = 0; step < 3; step++) {
    const shift = new Float64Array(centre.length);
    let total = 0;
    for (const { weight, mean, width } of members) {
      const pull = weight / Math.sqrt(squaredDistance(mean, centre) + width * width);
      total += pull;
      for (let j = 0; j < shift.length; j++) shift[j] += pull * (mean[j] - centre[j]);
    }
    // Equal points at the centre itself hold it there.
    if (total < Infinity) centre = centre.map((value, j) => value + shift[j] / total);
  }
  return { members, weight: weightOf(members), centre };
}
