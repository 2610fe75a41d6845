// The multinomial family, for rows of counts. A component is a probability for each term, or column.
import { multinomialScratchBytes, termStride } from "@shoal/core-wasm";
import { type Points, Random, ShoalError } from "@shoal/data";
import { inSlices, invalidInput, pace, requireColumns } from "@shoal/data/internal";
import { type Rows, type Workspace, perChunk, scratch, seedOf, sum } from "@shoal/engine/internal";
import {
  bestOfRestarts,
  joinCentroids,
  measureClusters,
  metricSpace,
} from "@shoal/kmeans/internal";
import { dot, rowsOf, total } from "@shoal/linalg/internal";
import type { Statistics } from "../expectation.js";
import { type Solution, minimize } from "./evolve.js";
import type { Family, Fitted, Part, StepSettings } from "./family.js";

interface Multinomial extends Part {
  /** The log of each term's smoothed probability, divided by the unit. */
  readonly logs: Float64Array;
  /** What was added to each entry of the mean to smooth it, and the sum of the entries before that. */
  readonly added: number;
  readonly length: number;
  /** Σ ln(1 / (terms × probability)), which is 0 for equal probabilities. */
  readonly unevenness: number;
}

type Mixture = readonly Multinomial[];

const NONE = new Float64Array(0);

/** The numbers in all components, 128 MiB. A step holds several mixtures at once. */
const MOST_PARAMETERS = 2 ** 24;

/** Keeps a sum over all rows of counts times logarithms within float64. */
const LARGEST_COUNT = 1e100;

/** Topics are different clusters below this cosine, at which about a quarter of their terms are shared. */
const APART_COSINE = 0.25;

/** The sum and the mean of the values above 0, and an error for the first value below 0, if there is one. */
export async function surveyCounts(
  work: Workspace,
  rows: Rows,
): Promise<{ all: number; typical: number; refusal?: ShoalError }> {
  const { totals, negative } = await work.run("surveyCounts", rows, rows.rowLength, {
    totals: sum(2),
    negative: perChunk(3),
  });
  const [all, typical] = [totals[0], totals[0] / totals[1] || 1];
  const at = negative.findIndex((value) => value < 0);
  if (at < 0) return { all, typical };
  const [value, row, column] = negative.subarray(at, at + 3);
  const message = `row ${row}, column ${column} is ${value}, but the family "multinomial" takes counts of at least 0`;
  return { all, typical, refusal: invalidInput(message, value, { row, column }) };
}

/** The component of `count` rows with this mean, when `smoothing` is added to each term's sum and a value of `unit` counts as 1. */
function multinomialOf(
  { weight, mean }: Omit<Part, "covariance">,
  count: number,
  [smoothing, unit]: Float64Array,
): Multinomial {
  const added = Math.min(1e200, Math.max(1e-200, smoothing / count));
  const length = total(mean);
  const ofAll = Math.log(length + added * mean.length);
  const logs = new Float64Array(mean.length).fill((Math.log(added) - ofAll) / unit);
  for (let j = 0; j < logs.length; j++)
    if (mean[j] > 1e-16 * added) logs[j] = (Math.log(mean[j] + added) - ofAll) / unit;
  const unevenness = -total(logs) - (mean.length * Math.log(mean.length)) / unit;
  return { weight, mean, covariance: NONE, logs, added, length, unevenness };
}

/** A mean row's sum and squared length, and the terms that count in a cosine. In a small cluster those are few. */
interface Outline {
  readonly sum: number;
  readonly squares: number;
  readonly terms: number[];
}

const outlines = new WeakMap<Float64Array, Outline>();

function outlineOf({ mean }: Part): Outline {
  let outline = outlines.get(mean);
  if (outline) return outline;
  outline = { sum: total(mean), squares: dot(mean, mean), terms: [] };
  // The others together have under 1% of the length.
  const least = 0.01 * Math.sqrt(outline.squares / mean.length);
  for (let j = 0; j < mean.length; j++) if (mean[j] > least) outline.terms.push(j);
  outlines.set(mean, outline);
  return outline;
}

/** From the cosine of the mean rows. Counts are about Poisson, so a mean's squared error is its sum over the rows. */
function separation(a: Part, rowsOfA: number, b: Part, rowsOfB: number, unit: number): number {
  const lengthOf = ({ sum, squares }: Outline, rows: number): number =>
    Math.sqrt(Math.max(0, squares - (unit * sum) / Math.max(1, rows)));
  const ofA = outlineOf(a);
  const lengths = lengthOf(ofA, rowsOfA) * lengthOf(outlineOf(b), rowsOfB);
  let product = 0;
  for (const j of ofA.terms) product += a.mean[j] * b.mean[j];
  return lengths > 0 ? Math.max(0, 1 - product / lengths) / (1 - APART_COSINE) : 0;
}

async function argumentsOf(work: Workspace, mixture: Mixture) {
  const [k, stride] = [mixture.length, termStride(mixture.length)];
  const terms = mixture[0].logs.length;
  const logs = new Float64Array(terms * stride);
  await inSlices(terms, k, work.signal, (start, end) => {
    mixture.forEach(({ logs: own }, c) => {
      for (let j = start; j < end; j++) logs[j * stride + c] = own[j];
    });
  });
  return {
    k,
    logs,
    offsets: Float64Array.from(mixture, ({ weight }) => Math.log(weight)),
    logLikelihood: sum(1),
    sizes: sum(k),
    scratch: scratch(multinomialScratchBytes(k)),
  };
}

const costOf = (rows: Rows, { length }: Mixture): number => length * (rows.rowLength + 8);

/** Each of `from` stands for rows of its own mean length. */
async function divergences(work: Workspace, from: Mixture, to: Mixture): Promise<Float64Array> {
  const data = joinCentroids(from.map(({ mean }) => mean));
  const means = await work.load({ data, rows: from.length, columns: from[0].mean.length });
  const densities = work.table(Float64Array, from.length, to.length);
  await work.run("multinomialExpectation", means, costOf(means, to), {
    ...(await argumentsOf(work, to)),
    offsets: new Float64Array(to.length),
    densities,
  });
  const result = await work.read(densities);
  means.release();
  densities.release();
  const own = from.map(({ mean, logs }) => dot(mean, logs));
  return result.map((density, at) => own[Math.floor(at / to.length)] - density);
}

/** `points` are what the rows were loaded from. They may have more terms than the step before. */
export async function multinomials(
  work: Workspace,
  points: Points,
  rows: Rows,
  past: Fitted | undefined,
  settings: StepSettings,
): Promise<Family<Multinomial>> {
  const { signal } = work;
  const { columns } = rows;
  requireColumns(columns, Math.max(columns, past?.parts[0].mean.length ?? 0));
  const { all, typical, refusal } = await surveyCounts(work, rows);
  if (refusal) throw refusal;
  if (rows.magnitude > LARGEST_COUNT)
    throw invalidInput(`${rows.magnitude} is too large for a count`, rows.magnitude);
  // Where values are fractions, as in TF-IDF, a typical one stands for a count of 1.
  const unit = Math.max(1 / LARGEST_COUNT, Math.min(1, typical));
  // Laplace's count of 1 for each term of a large vocabulary would outweigh the rows of a cluster, and the largest
  // would take all. So the added counts come to no more than an average cluster's own.
  const affordable = all / unit / settings.k / columns;
  const smoothing = unit * (settings.smoothing ?? Math.min(1, affordable || 1));
  const prior = Float64Array.of(smoothing, unit);

  const previous: Multinomial[] = [];
  for (const { weight, mean: known } of past?.parts ?? []) {
    await pace(signal);
    const mean = new Float64Array(columns);
    mean.set(known);
    const { evidence, ridge } = past as Fitted;
    previous.push(multinomialOf({ weight, mean }, weight * evidence, ridge));
  }

  /** The clusters of k-means on the rows' directions. That rewrites its rows, so it gets a copy. */
  async function start(k: number, run: number): Promise<Statistics[]> {
    const space = await metricSpace(work, await work.load(points), "cosine");
    const random = new Random(seedOf(settings), k, run);
    const fit = await bestOfRestarts(space, random, { k, maxIterations: 100, tolerance: 1e-3 });
    space.rows.release();
    const zeros = new Float64Array(fit.centroids.length);
    const { means, sizes } = await measureClusters({ work, rows, scale: 1 }, fit.labels, zeros);
    fit.labels.release();
    return rowsOf(means, columns).map((mean, c) => ({ count: sizes[c], mean, scatter: NONE }));
  }

  const family: Family<Multinomial> = {
    work,
    rows,
    scale: 1,
    previous,
    async fitAlone(k) {
      if (k * columns > MOST_PARAMETERS) {
        const message = `the limit for multinomials of ${columns} terms is ${Math.floor(MOST_PARAMETERS / columns)} components, but ${k} are needed. Use fewer components or terms`;
        throw new ShoalError("LIMIT_EXCEEDED", message, { value: k });
      }
      let best: Solution<Multinomial> | undefined;
      for (let run = 0; run < settings.restarts; run++) {
        const mixture = await family.maximize(await start(k, run));
        const found = await minimize({ family, evidence: rows.rows }, mixture, settings);
        if (!best || found.cost < best.cost) best = found;
      }
      return best as Solution<Multinomial>;
    },
    async expect(rows, mixture, included) {
      const stride = termStride(mixture.length);
      const found = await work.run("multinomialExpectation", rows, 2 * costOf(rows, mixture), {
        ...(await argumentsOf(work, mixture)),
        included,
        counts: sum(mixture.length),
        sums: sum(columns * stride),
      });
      const { counts, sums } = found;
      const means = mixture.map(() => new Float64Array(columns));
      await inSlices(columns, stride, signal, (start, end) => {
        means.forEach((mean, c) => {
          for (let j = start; j < end && counts[c] > 0; j++)
            mean[j] = sums[j * stride + c] / counts[c];
        });
      });
      const statistics = means.map((mean, c) => ({ count: counts[c], mean, scatter: NONE }));
      return { statistics, logLikelihood: found.logLikelihood[0] };
    },
    async maximize(statistics) {
      const counted = statistics.reduce((sum, { count }) => sum + count, 0);
      const mixture: Multinomial[] = [];
      for (const { count, mean } of statistics) {
        await pace(signal);
        if (count > 0) mixture.push(multinomialOf({ weight: count / counted, mean }, count, prior));
      }
      return mixture;
    },
    async classify(rows, mixture, tables) {
      const args = { ...(await argumentsOf(work, mixture)), ...tables };
      const found = await work.run("multinomialExpectation", rows, costOf(rows, mixture), args);
      return { sizes: found.sizes, logLikelihood: found.logLikelihood[0] };
    },
    divergences: (from, to) => divergences(work, from, to),
    penalty: (mixture) => smoothing * mixture.reduce((sum, { unevenness }) => sum + unevenness, 0),
    separation: (...pair) => separation(...pair, unit),
    fitted: (mixture, evidence) =>
      Promise.resolve({
        family: "multinomial",
        parts: mixture.map(({ weight, mean }) => ({ weight, mean, covariance: NONE })),
        scale: 1,
        ridge: prior,
        evidence,
      }),
    async describe(mixture) {
      const centroids: number[][] = [];
      for (const { mean, added, length } of mixture) {
        await pace(signal);
        centroids.push(Array.from(mean.map((x) => (x + added) / (length + added * columns))));
      }
      return { centroids };
    },
  };
  return family;
}
