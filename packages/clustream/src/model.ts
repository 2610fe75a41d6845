import { type Points, ShoalError } from "@shoal/data";
import {
  CallQueue,
  check,
  checkOptions,
  integer,
  invalidOption,
  isList,
  isObject,
  optional,
} from "@shoal/data/internal";
import type { RunOptions } from "@shoal/engine";
import {
  type Workspace,
  inheritOptions,
  runSchema,
  settleOnAbort,
  withWorkspace,
} from "@shoal/engine/internal";
import { PointBuffer, checkPoint } from "./buffer.js";
import { advance } from "./clock.js";
import { type MicroCluster, describeMicroClusters, scoreOutliers } from "./inspection.js";
import { type Comparison, type WindowClusters, clusterWindow, compareWindows } from "./offline.js";
import * as schemas from "./options.js";
import type {
  CluStreamOptions,
  ClusterOptions,
  CompareOptions,
  Settings,
  Time,
  UpdateOptions,
} from "./options.js";
import { decode, encode } from "./state.js";
import { type Stream, type UpdateResult, ingest } from "./stream.js";

/** A point or a batch, with or without its time. */
export type StreamItem =
  | ArrayLike<number>
  | Points
  | { readonly point: ArrayLike<number>; readonly time?: Time }
  | { readonly points: Points; readonly time?: Time; readonly times?: ArrayLike<Time> };

const sideSchema = { k: optional(integer(1)), ...schemas.windowSchema };
const side = (value: unknown, name: string) =>
  checkOptions(sideSchema, check("a window, such as { horizon, end }", isObject)(value, name));
const compareSchema = { ...schemas.macroSchema, before: side, after: optional(side) };

/**
 * Summarises an endless stream in bounded memory, and clusters any past window of it.
 *
 * @example
 * const stream = new CluStream({ microClusters: 50 });
 * await stream.update(points, { time: new Date() });
 * const { centroids } = await stream.cluster({ k: 5, horizon: 3_600_000 });
 */
export class CluStream {
  readonly #settings: Settings;
  readonly #run: RunOptions;
  readonly #calls = new CallQueue();
  #stream: Stream | undefined;
  #buffer = new PointBuffer();

  constructor(options?: CluStreamOptions) {
    const { engine, signal, onProgress, ...settings } = checkOptions(
      { ...schemas.settingsSchema, ...runSchema },
      options,
    );
    this.#settings = settings;
    this.#run = { engine, signal, onProgress, seed: settings.seed };
  }

  /** A model that continues exactly where the saved one stood, with all its history. */
  static load(this: void, bytes: Uint8Array, options?: RunOptions): CluStream {
    const { settings, stream, buffered, bufferedClock } = decode(bytes);
    const model = new CluStream({
      ...settings,
      ...inheritOptions(checkOptions(runSchema, options), settings),
    });
    model.#stream = stream;
    model.#buffer = new PointBuffer(buffered, bufferedClock);
    return model;
  }

  /** The options that shape the results. They are saved with the model. */
  get options(): CluStreamOptions {
    return { ...this.#settings };
  }

  /** How many points have come. */
  get points(): number {
    return (this.#stream?.points ?? 0) + this.#buffer.rows;
  }

  /** The times of the snapshots that the pyramid holds, ascending. Windows start and end at these. */
  get snapshots(): number[] {
    return this.#stream?.entries.map(({ time }) => time) ?? [];
  }

  /** Takes in a batch. If that fails or is aborted, the model stays as it was. */
  async update(points: Points, options?: UpdateOptions): Promise<UpdateResult> {
    const { time, times, ...own } = checkOptions(schemas.updateSchema, options);
    if (time !== undefined && times)
      throw invalidOption("time", "left out if times is given", time);
    const run = inheritOptions(own, this.#run);
    return this.#calls.run(async () => {
      const [stream, result] = await withWorkspace(run, points, async (work) =>
        ingest(work, await this.#withBuffer(work), points, { time, times }, this.#settings, run),
      );
      this.#commit(stream);
      return result;
    }, run.signal);
  }

  /**
   * Takes in one point. Points wait until there are `batchSize`, but queries see them at once. Each
   * keeps its own time. Among points with times, one without counts at the latest.
   */
  async add(point: ArrayLike<number>, options?: { readonly time?: Time }): Promise<void> {
    const time = options && checkOptions({ time: schemas.time }, options).time;
    const cells = checkPoint(point);
    return this.#calls.run(async () => {
      this.#buffer.requireFit(cells, this.#stream);
      if (this.#buffer.rows >= this.#settings.batchSize) await this.#flush(this.#run);
      const clock = this.#buffer.clock ?? this.#stream?.clock;
      const amongTimed = this.#buffer.clock !== undefined || this.#stream?.timedByPoint;
      const own = time ?? (amongTimed ? clock?.latest : undefined);
      this.#buffer.push(
        cells,
        own === undefined ? undefined : { time: own, clock: advance(clock, own, this.#settings) },
      );
    });
  }

  /** Makes a batch of the points that are waiting. Call it on a timer if points come slowly. */
  async flush(options?: RunOptions): Promise<void> {
    const run = inheritOptions(checkOptions(runSchema, options), this.#run);
    return this.#calls.run(() => this.#flush(run), run.signal);
  }

  /** Takes in all of an iterable or a Node stream, asking for each item only once the last is in. */
  async consume(
    source: Iterable<StreamItem> | AsyncIterable<StreamItem>,
    options?: RunOptions,
  ): Promise<void> {
    const run = checkOptions(runSchema, options);
    const isIterable = (value: unknown): boolean =>
      isObject(value) && (Symbol.iterator in value || Symbol.asyncIterator in value);
    check("an iterable or a stream", isIterable)(source, "source");
    // The source may keep this waiting for ever, which an abort must not have to sit out.
    const { signal } = inheritOptions(run, this.#run);
    return settleOnAbort(() => this.#drain(source, run), signal);
  }

  async #drain(
    source: Iterable<StreamItem> | AsyncIterable<StreamItem>,
    run: RunOptions,
  ): Promise<void> {
    for await (const item of source) {
      // An item that was taken from the source goes in even after an abort, or it would be lost.
      const whole = { ...run, signal: undefined };
      if (isList(item) && !isList(item[0])) await this.add(item as ArrayLike<number>);
      else if (isObject(item) && "point" in item)
        await this.add(item.point, { time: item.time as Time });
      else if (isObject(item) && "points" in item)
        await this.update(item.points, {
          ...whole,
          time: item.time as Time,
          times: item.times as ArrayLike<Time>,
        });
      else await this.update(item as Points, whole);
      run.signal?.throwIfAborted();
    }
    await this.flush(run);
  }

  /** Clusters the points of a window. Like every query, it changes nothing. */
  async cluster(options?: ClusterOptions): Promise<WindowClusters> {
    const query = checkOptions(schemas.clusterSchema, options);
    return this.#query(query, undefined, (work, stream, run) =>
      clusterWindow(work, stream, { ...this.#settings, ...query, ...run }),
    );
  }

  /** For each point, the nearest of a window's clusters. */
  async predict(points: Points, options?: ClusterOptions): Promise<Int32Array> {
    const { engine, signal } = inheritOptions(
      checkOptions(schemas.clusterSchema, options),
      this.#run,
    );
    return (await this.cluster(options)).predict(points, { engine, signal });
  }

  /** Clusters two windows, and tells which clusters were born and which ended between them. */
  async compare(options: CompareOptions): Promise<Comparison> {
    const { before, after = side({}, "after"), ...query } = checkOptions(compareSchema, options);
    return this.#query(query, undefined, async (work, stream, run) => {
      const clusterSide = ({ k = query.k, ...window }: typeof before): Promise<WindowClusters> =>
        clusterWindow(work, stream, { ...this.#settings, ...query, ...run, ...window, k });
      return compareWindows(await clusterSide(before), await clusterSide(after));
    });
  }

  async microClusters(options?: RunOptions): Promise<MicroCluster[]> {
    return this.#query(checkOptions(runSchema, options), undefined, (_, stream) =>
      describeMicroClusters(stream, this.#settings),
    );
  }

  /** Each point's distance to its nearest micro-cluster over that one's boundary. Above 1 is outside. */
  async outlierScores(points: Points, options?: RunOptions): Promise<Float64Array> {
    return this.#query(checkOptions(runSchema, options), points, (work, stream) =>
      scoreOutliers(work, stream, points, this.#settings),
    );
  }

  save(): Promise<Uint8Array> {
    return this.#calls.run(() =>
      encode({ settings: this.#settings, stream: this.#stream, buffered: this.#buffer.contents }),
    );
  }

  /** The stream as it would be with the waiting points. */
  async #withBuffer(work: Workspace): Promise<Stream | undefined> {
    const { rows, points, times } = this.#buffer;
    if (rows === 0) return this.#stream;
    const [timing, run] = [{ times, oneByOne: true }, { seed: this.#run.seed }];
    return (await ingest(work, this.#stream, points, timing, this.#settings, run))[0];
  }

  #commit(stream: Stream | undefined): void {
    this.#stream = stream;
    this.#buffer = new PointBuffer();
  }

  async #flush(run: RunOptions): Promise<void> {
    this.#commit(await withWorkspace(run, undefined, (work) => this.#withBuffer(work)));
  }

  #query<T>(
    own: RunOptions,
    input: unknown,
    answer: (work: Workspace, stream: Stream, run: RunOptions) => T | Promise<T>,
  ): Promise<T> {
    const run = inheritOptions(own, this.#run);
    return this.#calls.run(
      () =>
        withWorkspace(run, input, async (work) => {
          const stream = await this.#withBuffer(work);
          if (!stream)
            throw new ShoalError("NOT_READY", "the stream is not ready: it has had no points yet");
          return answer(work, stream, run);
        }),
      run.signal,
    );
  }
}
