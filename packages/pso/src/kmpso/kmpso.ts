// KMPSO (Sherar, §2.3 and §4.1): a swarm whose particles are sets of k centroids, started from k-means.
import { type Clustering, type Points, Random } from "@shoal/data";
import {
  checkOptions,
  flatten,
  inSlices,
  integer,
  invalidOption,
  isObject,
  pace,
  requireColumns,
  requireRows,
  toRowsInSlices,
} from "@shoal/data/internal";
import { scaled, seedOf, unscaled, withWorkspace } from "@shoal/engine/internal";
import type { Predictor } from "@shoal/kmeans";
import {
  Assigner,
  type Space,
  bestOfRestarts,
  euclideanSpace,
  joinCentroids,
  lloyd,
  predictingNearest,
  splitCentroids,
} from "@shoal/kmeans/internal";
import { squaredDistance } from "@shoal/linalg/internal";
import { hasSettled, inertiaAt } from "../swarm.js";
import { type Scorer, callersFitness, sumOfDistances } from "./fitness.js";
import { relocate, towardsMedians } from "./medians.js";
import { type KmpsoOptions, kmpsoSchema } from "./options.js";
import { type Particle, type Scored, alignWith, isAligned, move } from "./particle.js";

export interface KmpsoResult extends Clustering, Predictor {
  readonly centroids: number[][];
  readonly fitness: number;
  /** The best fitness at the start, after each iteration, and after the polish if there is one. */
  readonly history: number[];
  readonly iterations: number;
  /** Whether the fitness had come to rest. */
  readonly converged: boolean;
}

/** A particle that takes fewer steps than this to move is not worth a pause. */
const BRIEF = 1000;

/** Unless `restarts` is given, seeding ends once this many runs have found the best clusters. */
const AGREEING_RUNS = 8;

const LLOYD = { maxIterations: 300, tolerance: 1e-4 };

/** Positions around the start: each centroid goes part of the way to a row of its own cluster. */
async function scatter(
  space: Space,
  start: Float64Array,
  count: number,
  random: Random,
): Promise<Float64Array[]> {
  const { work, rows } = space;
  const centroids = splitCentroids(start, rows.columns);
  const size = Math.min(
    rows.rows,
    Math.max(count, Math.min(8 * count * centroids.length, Math.floor(2 ** 20 / rows.columns))),
  );
  const sample = splitCentroids(
    await work.take(rows, random.sample(rows.rows, size)),
    rows.columns,
  );
  const members = centroids.map((): Float64Array[] => []);
  await inSlices(size, start.length, work.signal, (first, end) => {
    for (const row of sample.slice(first, end)) {
      const distances = centroids.map((centroid) => squaredDistance(row, centroid));
      members[distances.indexOf(Math.min(...distances))].push(row);
    }
  });
  return Array.from({ length: count }, (_, particle) => {
    const reach = 0.25 * (particle / count);
    const moved = centroids.map((centroid, c) => {
      const target = members[c][random.below(members[c].length)] ?? centroid;
      return centroid.map((value, j) => value + reach * (target[j] - value));
    });
    return joinCentroids(moved);
  });
}

const MAX_POLISH_STEPS = 100;

/** A swarm nears an optimum slowly. From where it stops, Weiszfeld's steps reach one in a few passes. */
async function polish(
  space: Space,
  start: Scored,
  score: Scorer,
  floor: number,
): Promise<Scored & { settled: boolean }> {
  let best = start;
  for (let step = 0; step < MAX_POLISH_STEPS && floor > 0; step++) {
    const position = await towardsMedians(space, best.position, floor);
    const [fitness] = await score([position]);
    const gain = best.fitness - fitness;
    if (gain > 0) best = { position, fitness };
    if (gain <= 1e-8 * Math.abs(fitness)) return { ...best, settled: true };
  }
  return { ...best, settled: floor === 0 };
}

/**
 * Finds k centroids with a small sum of distances, which outliers sway less than k-means' squares.
 *
 * @example
 * const { labels, centroids, fitness } = await kmpso(points, { k: 3 });
 */
export async function kmpso(points: Points, options: KmpsoOptions): Promise<KmpsoResult> {
  const { init, ...settings } = checkOptions(kmpsoSchema, options);
  const { maxIterations, onProgress } = settings;
  const earlier =
    init && flatten(isObject(init) && "centroids" in init ? init.centroids : init, "init");
  const k = integer(1)(settings.k ?? earlier?.rows, "k");
  if (earlier && earlier.rows !== k)
    throw invalidOption("k", `${earlier.rows}, the centroids of init`, k);

  return withWorkspace(settings, points, async (work) => {
    const space = await euclideanSpace(work, await work.load(points), earlier?.data);
    const { rows, scale } = space;
    requireRows(rows.rows, k);
    requireColumns(rows.columns, earlier?.columns ?? rows.columns);
    const random = new Random(seedOf(settings));
    const given = earlier && scaled(earlier.data, scale);
    const {
      restarts = Math.max(
        1,
        Math.min(50, Math.floor(1e8 / (rows.rows * (rows.rowLength + 1) * k))),
      ),
    } = settings;
    const fit = given
      ? await lloyd(space, given, random, LLOYD)
      : await bestOfRestarts(space, random, {
          ...LLOYD,
          k,
          restarts,
          agreeing: settings.restarts ?? AGREEING_RUNS,
        });
    fit.labels.release();
    const floor = 1e-9 * Math.sqrt(fit.inertia / rows.rows);
    const start = given || settings.fitness ? fit.centroids : await relocate(space, fit, floor);
    const score = settings.fitness
      ? callersFitness(space, settings.fitness)
      : await sumOfDistances(space, start);
    const positions = await scatter(space, start, settings.particles, random);
    const starts = given?.length === start.length ? [...positions, given] : positions;
    const scores = await score(starts);
    const scored = starts.map((position, i) => ({ position, fitness: scores[i] }));
    const swarm = positions.map((position, i): Particle => ({
      position,
      velocity: position.map(() => 0),
      best: scored[i],
    }));
    let leader = scored.reduce((best, other) => (other.fitness < best.fitness ? other : best));
    const history = [scores[0]];
    // At high inertia the swarm flies apart, far from where the sum of distances is least.
    const topSpeed = settings.fitness
      ? Infinity
      : 0.1 * Math.sqrt(fit.inertia / rows.rows / rows.columns);

    for (let iteration = 0; iteration < maxIterations; iteration++) {
      const inertia = inertiaAt(settings.inertia, iteration / maxIterations);
      for (const particle of swarm) {
        if (particle.position.length * k > BRIEF) await pace(work.signal);
        if (!isAligned(leader.position, particle.position, rows.columns))
          await alignWith(leader.position, particle, space);
        move(
          particle,
          leader.position,
          { inertia, acceleration: settings.acceleration, topSpeed },
          random,
        );
      }
      (await score(swarm.map(({ position }) => position))).forEach((fitness, i) => {
        if (fitness < swarm[i].best.fitness)
          swarm[i].best = { position: swarm[i].position, fitness };
        if (fitness < leader.fitness) leader = swarm[i].best;
      });
      history.push(leader.fitness);
      onProgress?.({ phase: "swarming", completed: iteration + 1, total: maxIterations });
    }

    let converged = hasSettled(history);
    if (settings.polish ?? !settings.fitness) {
      const polished = await polish(space, leader, score, floor);
      [leader, converged] = [polished, polished.settled];
      history.push(leader.fitness);
    }

    // A centroid that no row is nearest to is dropped.
    const assigner = new Assigner(space);
    const { sizes } = await assigner.assign(leader.position);
    const used = joinCentroids(
      splitCentroids(leader.position, rows.columns).filter((_, c) => sizes[c] > 0),
    );
    if (sizes.includes(0)) await assigner.assign(used);
    const centroids = unscaled(used, scale);
    const labels = await work.deliver(assigner.labels);
    const result = {
      k: used.length / rows.columns,
      labels,
      centroids: await toRowsInSlices(centroids, rows.columns, work.signal),
      fitness: leader.fitness,
      history,
      iterations: maxIterations,
      converged,
    };
    return predictingNearest(result, settings, centroids, rows.columns);
  });
}
