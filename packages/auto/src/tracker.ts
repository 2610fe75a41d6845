import type { Points, Snapshot } from "@shoal/data";
import {
  CallQueue,
  checkOptions,
  invalidInput,
  loadState,
  saveState,
  ShoalError,
} from "@shoal/data/internal";
import type { RunOptions } from "@shoal/engine";
import { inheritOptions, runSchema, withWorkspace } from "@shoal/engine/internal";
import { predictingBy } from "@shoal/neighbours/internal";
import { pointsOf } from "@shoal/timeline/internal";
import { type TrackerOptions, type TrackerSettings, trackerSchema } from "./options.js";
import { isWide } from "./points/points.js";
import { selectExamples } from "./tracking/examples.js";
import { EMPTY_LEDGER, isActive } from "./tracking/ledger.js";
import { type PackedState, type State, packState, unpackState } from "./tracking/state.js";
import { type TrackerStep, advance } from "./tracking/step.js";

const FORMAT = { model: "tracker", version: 1 };

interface Saved {
  readonly options: TrackerOptions;
  readonly state: PackedState;
}

/**
 * Follows clusters over time, with no number of clusters, forgetting factor or method to choose. It takes
 * graphs, points with ids, or batches of rows that are all new.
 *
 * @example
 * const tracker = new Tracker();
 * for (const points of days) console.log((await tracker.step({ points })).events);
 */
export class Tracker {
  readonly #settings: TrackerSettings;
  readonly #calls = new CallQueue();
  #state: State = { steps: 0, ledger: EMPTY_LEDGER };

  constructor(options?: TrackerOptions) {
    this.#settings = checkOptions(trackerSchema, options);
  }

  /** The options that are saved with the tracker. */
  get options(): Pick<TrackerOptions, "metric" | "minClusterSize" | "seed"> {
    const { metric, minClusterSize, seed } = this.#settings;
    return { metric, minClusterSize, seed };
  }

  /** Clusters the next snapshot. Rows without ids are all new. */
  async step(snapshot: Snapshot | Points, options?: RunOptions): Promise<TrackerStep> {
    const run = inheritOptions(checkOptions(runSchema, options), this.#settings);
    return this.#calls.run(async () => {
      const [result, state] = await withWorkspace(run, pointsOf(snapshot), (work) =>
        advance(work, this.#state, snapshot as Snapshot, { ...this.#settings, ...run }),
      );
      this.#state = state;
      return result;
    }, run.signal);
  }

  /** The label of the nearest kept example for each point. It changes nothing. */
  async predict(points: Points, options?: RunOptions): Promise<Int32Array> {
    const run = inheritOptions(checkOptions(runSchema, options), this.#settings);
    return this.#calls.run(async () => {
      const { ledger, rows, graph } = this.#state;
      if (graph)
        throw invalidInput(
          "predict needs a tracker of points, but this one has followed graphs",
          points,
        );
      if (!rows)
        throw new ShoalError("NOT_READY", "the tracker is not ready: it has had no step yet");
      // A topic that has paused is still the same topic, but a place may have been taken by another cluster.
      const isWanted = (entry: number): boolean =>
        isWide(rows.examples.points) || isActive(ledger, ledger.entries[entry]);
      const known = await selectExamples(rows.examples, isWanted, run.signal);
      const examples = known && {
        ...known,
        labels: known.labels.map((entry) => ledger.entries[entry].label),
      };
      return predictingBy({}, examples, rows.metric, run).predict(points, run);
    }, run.signal);
  }

  save(): Promise<Uint8Array> {
    return this.#calls.run(async () =>
      saveState(FORMAT, {
        options: this.options,
        state: await packState(this.#state),
      } satisfies Saved),
    );
  }

  /** The tracker keeps the options that it was saved with. */
  static load(bytes: Uint8Array, options?: RunOptions): Tracker {
    const run = checkOptions(runSchema, options);
    return loadState(FORMAT, bytes, (saved: Saved) => {
      const tracker = new Tracker({ ...run, ...saved.options });
      tracker.#state = unpackState(saved.state);
      return tracker;
    });
  }
}
