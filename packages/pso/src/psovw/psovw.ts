// PSOVW (Lu et al., 2011; Sherar, §2.5 and §4.2): a particle is a weight for each cluster and column, so
// that each cluster finds the subspace it lives in. In each iteration every particle assigns the rows,
// recomputes its centroids and is scored; then the swarm moves by comprehensive learning.
import { LEAST_WEIGHT } from "@shoal/core-wasm";
import { type Clustering, type Points, Random } from "@shoal/data";
import {
  checkOptions,
  flatten,
  inSlices,
  integer,
  invalidOption,
  looksLikeDocuments,
  pace,
  requireColumns,
  requireRows,
  toRowsInSlices,
} from "@shoal/data/internal";
import {
  type Rows,
  type Workspace,
  inSafeRange,
  scaled,
  scratch,
  seedOf,
  unscaled,
  widened,
  withWorkspace,
} from "@shoal/engine/internal";
import type { Predictor } from "@shoal/kmeans";
import { joinCentroids, splitCentroids, withPredict } from "@shoal/kmeans/internal";
import { total, unitRows } from "@shoal/linalg/internal";
import type { SearchReport } from "@shoal/neighbours";
import { hasSettled, inertiaAt } from "../swarm.js";
import { assignDense, denseObjective } from "./dense.js";
import { assignDocuments, documentObjective } from "./documents.js";
import { type Objective, type Subspaces, setWeights, weightsOf } from "./objective.js";
import { type Metric, type PsovwOptions, type Settings, psovwSchema } from "./options.js";

export interface PsovwResult extends Clustering, Predictor, SearchReport {
  readonly centroids: number[][];
  /** For each cluster, a weight for each column. They add up to 1. */
  readonly weights: number[][];
  /** For each cluster, up to ten columns that mark it best, and their names if `terms` was given. */
  readonly topColumns: number[][];
  readonly topTerms?: string[][];
  readonly metric: Metric;
  /** Under "euclidean" the sum of (w / mean w)^β × squared gap; under "jaccard" the mean coefficient, where more is better. */
  readonly fitness: number;
  /** The swarm's best fitness at the start and after each iteration. */
  readonly history: number[];
  readonly iterations: number;
  /** Whether the fitness had come to rest. */
  readonly converged: boolean;
}

/** Equation 4: later particles learn from others more often. */
function learningChance(rank: number): number {
  return 0.05 + (0.45 * Math.expm1(10 * rank)) / Math.expm1(10);
}

async function fly(
  work: Workspace,
  objective: Objective,
  settings: Settings,
  random: Random,
): Promise<Subspaces & { costs: number[] }> {
  const { layout } = objective;
  const { particles, k, columns, width } = layout;
  const { maxIterations, acceleration: pull } = settings;
  const values = new Float32Array(columns * width).fill(1);
  const start = new Float64Array(k * columns);
  for (let particle = 0; particle < particles; particle++) {
    await pace(work.signal);
    objective.start(particle, start);
    setWeights(values, particle, layout, start);
  }
  const tables = {
    weights: await work.tableOf(values, width),
    bests: await work.tableOf(values, width),
    speeds: await work.tableOf(values.fill(0), width),
  };
  const owners = new Int32Array(width).map((_, slot) => Math.floor(slot / k));
  const chances = owners.map((p) =>
    p < particles && particles > 1 ? 65536 * learningChance(p / (particles - 1)) : 0,
  );
  const costs = new Float64Array(particles).fill(Infinity);
  const history: number[] = [];
  let leader = 0;
  for (let round = 0; round < objective.warmUp; round++) await objective.evaluate(tables.weights);
  for (let iteration = 0; iteration <= maxIterations; iteration++) {
    const current = await objective.evaluate(tables.weights);
    const improved = owners.map((p) => (current[p] < costs[p] ? -1 : 0));
    const best = current.indexOf(Math.min(...current));
    if (current[best] < costs[leader]) await objective.remember((leader = best));
    current.forEach((cost, p) => (costs[p] = Math.min(costs[p], cost)));
    history.push(costs[leader]);
    const inertia = inertiaAt(settings.inertia, iteration / Math.max(1, maxIterations));
    await work.run("learn", columns, 8 * width, {
      ...tables,
      particles,
      k,
      width,
      improved,
      costs,
      owners,
      chances,
      scratch: scratch(8 * width),
      inertia,
      pull,
      seed: random.below(2 ** 31),
    });
    settings.onProgress?.({ phase: "swarming", completed: iteration, total: maxIterations });
  }
  const weights = weightsOf(await work.read(tables.bests), leader, layout);
  return { centroids: await objective.rememberedCentroids(), weights, costs: history };
}

const TOP_COLUMNS = 10;

/** The columns with the highest marks above 0, best first. */
function highest(marks: readonly number[]): number[] {
  const top: number[] = [];
  for (let j = 0; j < marks.length; j++) {
    if (marks[j] <= (top.length < TOP_COLUMNS ? 0 : marks[top[TOP_COLUMNS - 1]])) continue;
    top.splice(top.findLastIndex((other) => marks[other] >= marks[j]) + 1, 0, j);
    top.length = Math.min(top.length, TOP_COLUMNS);
  }
  return top;
}

/** By weight; for documents, by how much more a term is used in the cluster than in the others. */
async function topColumnsOf(
  centroids: number[][],
  weights: number[][],
  metric: Metric,
  signal: AbortSignal | undefined,
): Promise<number[][]> {
  const [k, columns] = [centroids.length, centroids[0].length];
  const sums = new Float64Array(columns);
  await inSlices(k, columns, signal, (start, end) => {
    for (let c = start; c < end; c++) for (let j = 0; j < columns; j++) sums[j] += centroids[c][j];
  });
  const tops: number[][] = [];
  await inSlices(k, 4 * columns, signal, (start, end) => {
    for (let c = start; c < end; c++) {
      const mark = (weight: number, j: number): number =>
        weight * (centroids[c][j] - sums[j] / (k + 1));
      tops.push(highest(metric === "euclidean" ? weights[c] : weights[c].map(mark)));
    }
  });
  return tops;
}

/** The weights with each cluster's largest at 1. */
function peakAtOne(weights: Float64Array, columns: number): Float64Array {
  const parts = splitCentroids(weights, columns).map((own) => {
    const largest = own.reduce((a, b) => Math.max(a, b));
    return own.map((weight) => Math.max(LEAST_WEIGHT, weight / largest || 0));
  });
  return joinCentroids(parts);
}

/** Rows as the metric wants them, and what they were multiplied by. */
async function prepare(
  work: Workspace,
  loaded: Rows,
  metric: Metric,
  centroids?: Float64Array,
): Promise<{ rows: Rows; scale: number }> {
  // At unit length, the products of rows fit an f32.
  if (metric === "jaccard") return { rows: await unitRows(work, loaded), scale: 1 };
  return inSafeRange(work, loaded.sparse ? await widened(work, loaded) : loaded, centroids);
}

const METRICS = {
  euclidean: { objective: denseObjective, assign: assignDense },
  jaccard: { objective: documentObjective, assign: assignDocuments },
};

/**
 * Clusters data with many columns of which each cluster depends on only some. The start does nearly all
 * the work, so `maxIterations: 0` seldom gives other clusters.
 *
 * @example
 * const { matrix, terms } = tfidf(texts);
 * const { labels, topTerms } = await psovw(matrix, { k: 4, terms });
 */
export async function psovw(points: Points, options: PsovwOptions): Promise<PsovwResult> {
  const settings = checkOptions(psovwSchema, options);
  const { init, beta, terms } = settings;
  const [given, givenWeights] = init
    ? [flatten(init.centroids, "init.centroids"), flatten(init.weights, "init.weights")]
    : [];
  const k = integer(1)(settings.k ?? given?.rows, "k");
  if (given && (given.rows !== k || given.data.length !== givenWeights?.data.length)) {
    throw invalidOption("init", `a result with ${k} centroids and weights for each`, init);
  }

  return withWorkspace(settings, points, async (work) => {
    const loaded = await work.load(points);
    const { columns } = loaded;
    requireRows(loaded.rows, k);
    requireColumns(columns, given?.columns ?? columns);
    if (terms && terms.length !== columns)
      throw invalidOption("terms", `a name for each of the ${columns} columns`, terms);
    const metric =
      settings.metric ??
      init?.metric ??
      (loaded.sparse || looksLikeDocuments(points) ? "jaccard" : "euclidean");
    const { objective, assign } = METRICS[metric];
    const { rows, scale } = await prepare(work, loaded, metric, given?.data);
    const earlier = given &&
      givenWeights && {
        centroids: scaled(given.data, scale),
        weights: peakAtOne(givenWeights.data, columns),
      };
    const random = new Random(seedOf(settings));
    const started = await objective(work, rows, { ...settings, k }, earlier, random);
    const { costs, ...flown } = await fly(work, started, settings, random);

    // A cluster that ends with no rows is dropped.
    let found = flown;
    let assigned = await assign(work, rows, found, beta);
    const used = new Set([...assigned.sizes.keys()].filter((c) => assigned.sizes[c] > 0));
    if (used.size * columns < found.centroids.length) {
      const keep = (values: Float64Array): Float64Array =>
        joinCentroids(splitCentroids(values, columns).filter((_, c) => used.has(c)));
      found = { centroids: keep(found.centroids), weights: keep(found.weights) };
      assigned = await assign(work, rows, found, beta);
    }

    const subspaces = { centroids: unscaled(found.centroids, scale), weights: found.weights };
    const centroids = await toRowsInSlices(subspaces.centroids, columns, work.signal);
    const weights: number[][] = [];
    for (const own of splitCentroids(found.weights, columns)) {
      await pace(work.signal);
      weights.push(Array.from(unscaled(own, total(own))));
    }
    const topColumns = await topColumnsOf(centroids, weights, metric, work.signal);
    const topTerms = terms && topColumns.map((own) => own.map((j) => terms[j]));
    const history = costs.map((cost) => (metric === "jaccard" ? -cost : cost / scale / scale));
    const figures = {
      fitness: assigned.fitness / scale / scale,
      history,
      iterations: settings.maxIterations,
      converged: hasSettled(costs),
    };
    const result = {
      k: used.size,
      labels: await work.deliver(assigned.labels),
      centroids,
      weights,
      topColumns,
      ...(topTerms && { topTerms }),
      metric,
      ...(started.search && { search: started.search }),
      ...figures,
    };
    return predictingBySubspace(result, settings, subspaces, columns);
  });
}

function predictingBySubspace(
  result: Omit<PsovwResult, "predict">,
  settings: Settings,
  { centroids, weights }: Subspaces,
  columns: number,
): PsovwResult {
  const { metric } = result;
  return withPredict(result, settings, columns, async (work, loaded) => {
    const { rows, scale } = await prepare(work, loaded, metric, centroids);
    const subspaces = { centroids: scaled(centroids, scale), weights };
    return (await METRICS[metric].assign(work, rows, subspaces, settings.beta)).labels;
  });
}
