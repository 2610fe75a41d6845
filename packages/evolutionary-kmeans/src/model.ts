import {
  type Clustering,
  type Id,
  type PointSnapshot,
  type Points,
  Random,
  ShoalError,
} from "@shoal/data";
import {
  CallQueue,
  IdIndex,
  asPointSnapshot,
  checkOptions,
  requireColumns,
  requireRows,
  toRowsInSlices,
} from "@shoal/data/internal";
import type { RunOptions } from "@shoal/engine";
import {
  type Workspace,
  inheritOptions,
  runSchema,
  seedOf,
  withWorkspace,
} from "@shoal/engine/internal";
import {
  type Space,
  inTermsOfPoints,
  metricSpace,
  nameLabels,
  nearestCentroids,
} from "@shoal/kmeans/internal";
import { total } from "@shoal/linalg/internal";
import type { ClusterEvent } from "@shoal/metrics";
import { eventsByMembers, eventsByPosition, membersOf, nameClusters } from "./changes.js";
import { evolve } from "./evolve.js";
import {
  type EvolutionaryKMeansOptions,
  type Settings,
  type StepOptions,
  modelSchema,
  stepSchema,
} from "./options.js";
import { type History, decode, encode } from "./state.js";

export interface EvolutionaryKMeansResult extends Clustering {
  /** How many steps came before this one. */
  readonly step: number;
  readonly ids?: readonly Id[];
  /** The labels in use, ascending. `centroids[i]` and `sizes[i]` belong to `clusters[i]`. */
  readonly clusters: number[];
  readonly centroids: number[][];
  readonly sizes: number[];
  /** The sum of squared distances from the points to their centroids. */
  readonly inertia: number;
  /** The mean of 1 − the distance from a point to its centroid. */
  readonly snapshotQuality: number;
  /** The sum of the distances that centroids moved since the step before. */
  readonly temporalCost: number;
  readonly events: ClusterEvent[];
  readonly iterations: number;
  readonly converged: boolean;
}

/**
 * k-means for data that changes over time. Each step fits the present points while staying close to
 * the step before, and a cluster keeps its label from step to step.
 *
 * @example
 * const model = new EvolutionaryKMeans({ k: 3 });
 * for (const points of years) console.log((await model.step({ points })).centroids);
 */
export class EvolutionaryKMeans {
  readonly #settings: Settings;
  readonly #run: RunOptions;
  readonly #calls = new CallQueue();
  #history: History = { steps: 0, nextLabel: 0 };

  constructor(options: EvolutionaryKMeansOptions) {
    const { engine, signal, onProgress, ...settings } = checkOptions(modelSchema, options);
    this.#settings = settings;
    this.#run = { engine, signal, onProgress, seed: settings.seed };
  }

  /** A model that continues exactly where the saved one stood. */
  static load(bytes: Uint8Array, options?: RunOptions): EvolutionaryKMeans {
    const { settings, history } = decode(bytes);
    const model = new EvolutionaryKMeans({
      ...settings,
      ...inheritOptions(checkOptions(runSchema, options), settings),
    });
    model.#history = history;
    return model;
  }

  /** The options that shape the results, with their defaults. They are saved with the model. */
  get options(): EvolutionaryKMeansOptions {
    return { ...this.#settings };
  }

  /** How many steps the model has taken. */
  get steps(): number {
    return this.#history.steps;
  }

  /** Clusters the next snapshot. If the step fails or is aborted, the model stays as it was. */
  async step(
    snapshot: PointSnapshot | Points,
    options?: StepOptions,
  ): Promise<EvolutionaryKMeansResult> {
    const { k = this.#settings.k, ...own } = checkOptions(stepSchema, options);
    const run = inheritOptions(own, this.#run);
    const given = asPointSnapshot(snapshot);
    return this.#calls.run(async () => {
      const { result, history } = await withWorkspace(run, given.points, (work) =>
        this.#advance(work, given, k, run),
      );
      this.#history = history;
      return result;
    }, run.signal);
  }

  /** The label of the nearest centroid of the latest step, for each point. */
  async predict(points: Points, options?: RunOptions): Promise<Int32Array> {
    const run = inheritOptions(checkOptions(runSchema, options), this.#run);
    return this.#calls.run(
      () =>
        withWorkspace(run, points, async (work) => {
          const { clusters } = this.#history;
          if (!clusters)
            throw new ShoalError("NOT_READY", "the model is not ready: it has taken no step yet");
          const space = await this.#load(work, points);
          const nearest = await nearestCentroids(space, clusters.centroids);
          return work.deliver(await nameLabels(space, nearest, clusters.labels));
        }),
      run.signal,
    );
  }

  save(): Promise<Uint8Array> {
    return this.#calls.run(() => encode(this.#settings, this.#history));
  }

  async #load(work: Workspace, points: Points): Promise<Space> {
    const { clusters } = this.#history;
    const rows = await work.load(points);
    const { metric } = this.#settings;
    // Places are kept as vectors of three columns, and `metricSpace` checks that they come with two.
    if (clusters && metric !== "haversine")
      requireColumns(rows.columns, clusters.centroids.length / clusters.labels.length);
    return metricSpace(work, rows, metric, { centroids: clusters?.centroids });
  }

  async #advance(
    work: Workspace,
    { points, ids }: PointSnapshot,
    k: number,
    run: RunOptions,
  ): Promise<{ result: EvolutionaryKMeansResult; history: History }> {
    const past = this.#history;
    const space = await this.#load(work, points);
    const { rows, scale } = space;
    requireRows(rows.rows, k);
    const index = ids === undefined ? undefined : await IdIndex.of(ids, rows.rows, work.signal);

    const random = new Random(seedOf(run), past.steps);
    const evolved = await evolve(space, past.clusters, random, {
      ...this.#settings,
      k,
      onProgress: run.onProgress,
    });
    const { fit } = evolved;
    const { clusters, names, nextLabel } = nameClusters(space, evolved, past.nextLabel);
    const table = await nameLabels(space, fit.labels, names);
    const labels = index && (await work.read(table));

    const members = labels && (await membersOf(index, labels, clusters, work.signal));
    let events: ClusterEvent[] | undefined;
    if (past.clusters && past.members && index && members) {
      const before = { clusters: past.clusters, members: past.members };
      events = await eventsByMembers(before, { clusters, members, index }, work.signal);
    }

    const vectors = await toRowsInSlices(clusters.centroids, rows.columns, work.signal);
    const result = {
      step: past.steps,
      k: fit.k,
      labels: await work.deliver(labels ?? table),
      ...(ids && { ids }),
      clusters: [...clusters.labels],
      centroids: inTermsOfPoints(vectors, this.#settings.metric),
      sizes: [...clusters.sizes],
      inertia: fit.inertia / scale / scale,
      snapshotQuality: 1 - total(fit.distances) / total(fit.sizes) / scale,
      temporalCost: evolved.temporalCost / scale,
      events: events ?? eventsByPosition(past.clusters, clusters),
      iterations: fit.iterations,
      converged: fit.converged,
    };
    return { result, history: { steps: past.steps + 1, nextLabel, clusters, members } };
  }
}
