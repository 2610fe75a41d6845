import type { Points, Snapshot } from "@shoal/data";
import { check, checkOptions, optional } from "@shoal/data/internal";
import type { RunOptions } from "@shoal/engine";
import { inheritOptions, runSchema } from "@shoal/engine/internal";
import { graphSettings } from "@shoal/neighbours/internal";
import { type SimilarityReading, readSimilarity } from "@shoal/spectral/internal";
import type { StepOptions, StepResult } from "@shoal/timeline";
import { Timeline } from "@shoal/timeline/internal";
import { type Figures, type Past, stepAffect } from "./affect.js";
import { type AffectOptions, type ClusteringMethod, checkSettings, filterOf } from "./options.js";
import { decode, encode } from "./state.js";

export interface AffectResult extends StepResult, Figures {}

/**
 * A node with no edges in a step is absent, so absences are routine in graphs. This spans the usual
 * one at each usual length of step: a night in half hours, a week in days, a season in weeks. Absentees
 * take no cluster, so a longer memory than is needed costs time and room, but little accuracy.
 */
const GRAPH_MEMORY = 50;

const IDLE: Figures = {
  forgettingFactor: 0,
  snapshotQuality: 0,
  temporalQuality: 0,
  iterations: 0,
  converged: true,
  components: 0,
};

/**
 * Clusters points or graphs over time on smoothed similarities, finding by itself how much to smooth.
 *
 * @example
 * const model = new Affect({ k: 2 });
 * for (const edges of weeks) console.log((await model.step({ edges })).forgettingFactor);
 */
export class Affect {
  readonly #settings: AffectOptions;
  readonly #timeline: Timeline<Past, Figures, SimilarityReading>;

  constructor(options: AffectOptions) {
    const settings = checkSettings(options);
    const { engine, signal, onProgress, ...saved } = settings;
    const signed = settings.cut === "association" || (settings.method ?? "spectral") !== "spectral";
    const reading = { ...graphSettings(settings, "dot"), origin: settings.origin, signed };
    // A filter has its own memory: the steps that it spans.
    const memory = (isGraph: boolean): number =>
      filterOf(settings) ? 0 : (settings.memory ?? (isGraph ? GRAPH_MEMORY : 0));
    this.#settings = saved;
    this.#timeline = new Timeline(
      {
        leastK: settings.k ?? settings.minClusters ?? 2,
        idle: IDLE,
        read: (work, snapshot, known) => readSimilarity(work, snapshot, reading, known),
        memory,
        step: (step) => stepAffect(step, settings, memory(false) > 0),
      },
      { engine, signal, onProgress, seed: settings.seed },
    );
  }

  /** A model that continues exactly where the saved one stood. A method of your own must be given again. */
  static load(
    this: void,
    bytes: Uint8Array,
    options?: RunOptions & { readonly method?: ClusteringMethod },
  ): Affect {
    const { settings, ownMethod, history } = decode(bytes);
    const isFunction = check<ClusteringMethod>(
      "the function that the saved model used",
      (value) => typeof value === "function",
    );
    const { method, ...run } = checkOptions(
      { ...runSchema, method: ownMethod ? isFunction : optional(isFunction) },
      options,
    );
    const model = new Affect({
      ...settings,
      ...inheritOptions(run, settings),
      method: method ?? settings.method,
    });
    model.#timeline.history = history;
    return model;
  }

  /** The options that shape the results. They are saved with the model. */
  get options(): AffectOptions {
    return { ...this.#settings };
  }

  /** How many steps the model has taken. */
  get steps(): number {
    return this.#timeline.history.steps;
  }

  /** Clusters the next snapshot. If the step fails or is aborted, the model stays as it was. */
  step(snapshot: Snapshot | Points, options?: StepOptions): Promise<AffectResult> {
    return this.#timeline.step(snapshot, options);
  }

  save(): Promise<Uint8Array> {
    return this.#timeline.inTurn((history) => encode(this.#settings, history));
  }
}
