// Whether two groups of values on a line are two modes, or two halves of one.
import { total } from "@shoal/linalg/internal";

export interface Spread {
  readonly mean: number;
  readonly deviation: number;
}

/** In nats: how much likelier the values are under two Gaussians than under a density with no dip. */
export interface Bimodality {
  /** Against the same two Gaussians with their valley levelled. */
  readonly dip: number;
  /** Against a plateau with soft edges, which is what two halves of an even strip give. */
  readonly plateau: number;
}

/** Over two groups of 3.5 deviations to each side, a bin is about a quarter of a deviation. */
const BINS = 48;
const REACH = 3.5;

/** The groups give a good start, and only the overlap of their tails is left to find. */
const EM_STEPS = 5;

/** Every density is mixed with this much of a uniform one, so that no stray value decides. */
const STRAYS = 0.005;

export function spreadOf(values: ArrayLike<number>, counts?: Float64Array): Spread {
  let [count, mean, squares] = [0, 0, 0];
  for (let i = 0; i < values.length; i++) {
    const weight = counts?.[i] ?? 1;
    if (!(weight > 0)) continue;
    const step = values[i] - mean;
    mean += (step * weight) / (count += weight);
    squares += weight * step * (values[i] - mean);
  }
  return { mean, deviation: Math.sqrt(squares / count) || 0 };
}

const PLACES = Float64Array.from({ length: BINS }, (_, bin) => bin);

function bell({ mean, deviation }: Spread, weight: number): Float64Array {
  const width = Math.max(deviation, 0.4);
  return PLACES.map((x) => (weight * Math.exp(-0.5 * ((x - mean) / width) ** 2)) / width + 1e-300);
}

function logLikelihood(counts: Float64Array, density: ArrayLike<number>): number {
  let [mass, sum] = [0, 0];
  for (let bin = 0; bin < BINS; bin++) mass += density[bin];
  for (let bin = 0; bin < BINS; bin++)
    sum += counts[bin] * Math.log(((1 - STRAYS) * density[bin]) / mass + STRAYS / BINS);
  return sum;
}

/** The nearest sequence that never falls, by pooling adjacent violators. */
function rising(values: Float64Array): Float64Array {
  const fitted = values.slice();
  for (let end = 1; end <= fitted.length; end++) {
    let [start, sum] = [end - 1, fitted[end - 1]];
    while (start > 0 && fitted[start - 1] > sum / (end - start)) sum += fitted[--start];
    fitted.fill(sum / (end - start), start, end);
  }
  return fitted;
}

/** The likelihood of the best density that rises to one of the given one's peaks, and then falls. */
function levelledLikelihood(counts: Float64Array, density: Float64Array): number {
  let best = -Infinity;
  density.forEach((height, peak) => {
    if (density[peak - 1] >= height || density[peak + 1] > height) return;
    const falling = rising(density.slice(peak).reverse()).reverse();
    best = Math.max(best, logLikelihood(counts, [...rising(density.slice(0, peak)), ...falling]));
  });
  return best;
}

/** Moves of the plateau's start, end, two edge widths and slope. The last two keep an edge's middle in place. */
const MOVES = [
  [1, 0, 0, 0, 0],
  [0, 1, 0, 0, 0],
  [0, 0, 1, 0, 0],
  [0, 0, 0, 1, 0],
  [0, 0, 0, 0, 1],
  [1, 0, 1, 0, 0],
  [0, 1, 0, -1, 0],
].flatMap((move) => [move, move.map((change) => -change)]);

/** The likelihood of the best sloping plateau with Gaussian edges, by pattern search. */
function plateauLikelihood(counts: Float64Array, low: Spread, high: Spread): number {
  const likelihoodOf = ([start, end, left, right, slope]: number[]): number => {
    if (start > end || Math.min(left, right) < 0.05 || Math.abs(slope) > 20) return -Infinity;
    const density = PLACES.map((x) => {
      const within = Math.min(end, Math.max(start, x));
      const beyond = (x - within) / (x < start ? left : right);
      return Math.exp((slope * (within - start)) / BINS - 0.5 * beyond ** 2);
    });
    return logLikelihood(counts, density);
  };
  const edges = [low, high].map(({ deviation }) => Math.max(0.4, deviation));
  let shape = [Math.min(low.mean, high.mean), Math.max(low.mean, high.mean), ...edges, 0];
  let best = likelihoodOf(shape);
  for (let step = 2; step > 0.2;) {
    const before = best;
    for (const move of MOVES) {
      const moved = shape.map((value, i) => value + step * move[i]);
      const likelihood = likelihoodOf(moved);
      if (likelihood > best) [shape, best] = [moved, likelihood];
    }
    if (!(best > before + 0.05)) step /= 2;
  }
  return best;
}

export function bimodalityOf(first: Float64Array, second: Float64Array): Bimodality {
  const [a, b] = [spreadOf(first), spreadOf(second)];
  if (a.mean > b.mean) return bimodalityOf(second, first);
  const start = Math.min(a.mean - REACH * a.deviation, b.mean - REACH * b.deviation);
  const end = Math.max(a.mean + REACH * a.deviation, b.mean + REACH * b.deviation);
  const width = (end - start) / (BINS - 1);
  if (!(width > 0)) return { dip: 0, plateau: 0 };
  let shares = [first, second].map((values) => {
    const histogram = new Float64Array(BINS);
    for (const value of values) histogram[Math.round((value - start) / width)]++;
    return histogram;
  });
  const counts = shares[0].map((count, bin) => count + shares[1][bin]);

  let density = counts;
  for (let step = 0; step <= EM_STEPS; step++) {
    const bells = shares.map((share) => bell(spreadOf(PLACES, share), total(share)));
    const sum = (density = bells[0].map((height, bin) => height + bells[1][bin]));
    shares = bells.map((heights) =>
      heights.map((height, bin) => (counts[bin] * height) / sum[bin]),
    );
  }
  const fitted = logLikelihood(counts, density);
  const [low, high] = shares.map((share) => spreadOf(PLACES, share));
  return {
    dip: fitted - levelledLikelihood(counts, density),
    plateau: fitted - plateauLikelihood(counts, low, high),
  };
}
