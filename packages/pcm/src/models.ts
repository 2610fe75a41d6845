import type { Points, Snapshot } from "@shoal/data";
import {
  type Labelling,
  type StateFormat,
  checkOptions,
  loadState,
  saveState,
} from "@shoal/data/internal";
import type { RunOptions } from "@shoal/engine";
import { inheritOptions, runSchema } from "@shoal/engine/internal";
import type { KeptFactor } from "@shoal/linalg/internal";
import { graphSettings } from "@shoal/neighbours/internal";
import {
  type PackedMemory,
  type Remembered,
  type SimilarityReading,
  type SimilarityStep,
  packMemory,
  readSimilarity,
  unpackMemory,
} from "@shoal/spectral/internal";
import type { StepOptions, StepResult } from "@shoal/timeline";
import { type PackedHistory, Timeline, packHistory, unpackHistory } from "@shoal/timeline/internal";
import {
  type PcmOptions,
  type PcqOptions,
  type Settings,
  pcmSchema,
  pcqSchema,
} from "./options.js";
import { stepPcm } from "./pcm.js";
import { stepPcq } from "./pcq.js";
import { type Figures, IDLE } from "./present.js";

export interface PcmResult extends StepResult, Figures {}

/** What tells the two methods apart. */
interface Variant<Past extends Remembered> {
  readonly format: StateFormat;
  readonly schema: typeof pcqSchema;
  step(
    step: SimilarityStep<Past>,
    settings: Settings,
  ): Promise<Labelling & { past: Past; figures: Figures }>;
}

const PCM: Variant<KeptFactor> = {
  format: { model: "pcm", version: 1 },
  schema: pcmSchema,
  step: stepPcm,
};
const PCQ: Variant<Remembered> = {
  format: { model: "pcq", version: 1 },
  schema: pcqSchema,
  step: stepPcq,
};

abstract class SmoothedSpectral<Past extends Remembered> {
  readonly #variant: Variant<Past>;
  readonly #settings: Settings;
  readonly #timeline: Timeline<Past, Figures, SimilarityReading>;

  protected constructor(variant: Variant<Past>, options: PcmOptions) {
    const { engine, signal, onProgress, ...settings } = checkOptions(
      { ...variant.schema, ...runSchema },
      options,
    );
    const reading = {
      ...graphSettings(settings, "gaussian"),
      origin: settings.origin,
      signed: settings.cut === "association",
    };
    this.#variant = variant;
    this.#settings = settings;
    this.#timeline = new Timeline(
      {
        leastK: settings.k,
        idle: IDLE,
        read: (work, snapshot, known) => readSimilarity(work, snapshot, reading, known),
        memory: () => 0,
        step: (step) => variant.step(step, settings),
      },
      { engine, signal, onProgress, seed: settings.seed },
    );
  }

  protected static restore<Past extends Remembered, Model extends SmoothedSpectral<Past>>(
    variant: Variant<Past>,
    create: new (options: PcmOptions) => Model,
    bytes: Uint8Array,
    options: RunOptions | undefined,
  ): Model {
    const run = checkOptions(runSchema, options);
    return loadState(
      variant.format,
      bytes,
      ({ settings, ...history }: PackedHistory<PackedMemory> & { settings: Settings }) => {
        // A model that was saved without this setting sought its neighbours exactly.
        const model = new create({
          ...settings,
          search: settings.search ?? "exact",
          ...inheritOptions(run, settings),
        });
        model.#timeline.history = unpackHistory(
          history,
          (past, size) => unpackMemory(past, size) as Past,
        );
        return model;
      },
    );
  }

  /** The options that shape the results. They are saved with the model. */
  get options(): PcmOptions {
    return { ...this.#settings };
  }

  /** How many steps the model has taken. */
  get steps(): number {
    return this.#timeline.history.steps;
  }

  /** Clusters the next snapshot. If the step fails or is aborted, the model stays as it was. */
  step(snapshot: Snapshot | Points, options?: StepOptions): Promise<PcmResult> {
    return this.#timeline.step(snapshot, options);
  }

  save(): Promise<Uint8Array> {
    return this.#timeline.inTurn(async (history) =>
      saveState(this.#variant.format, {
        settings: this.#settings,
        ...(await packHistory(history, packMemory)),
      }),
    );
  }
}

/**
 * Spectral clustering over time that stays close to the previous step's clusters.
 *
 * @example
 * const model = new Pcm({ k: 2, changeParameter: 0.5 });
 * for (const edges of weeks) console.log((await model.step({ edges })).labels);
 */
export class Pcm extends SmoothedSpectral<KeptFactor> {
  constructor(options: PcmOptions) {
    super(PCM, options);
  }

  /** A model that continues exactly where the saved one stood. */
  static load(this: void, bytes: Uint8Array, options?: RunOptions): Pcm {
    return Pcm.restore(PCM, Pcm, bytes, options);
  }
}

/** Spectral clustering over time whose clusters also fit the previous step's similarities. */
export class Pcq extends SmoothedSpectral<Remembered> {
  constructor(options: PcqOptions) {
    super(PCQ, options);
  }

  /** A model that continues exactly where the saved one stood. */
  static load(this: void, bytes: Uint8Array, options?: RunOptions): Pcq {
    return Pcq.restore(PCQ, Pcq, bytes, options);
  }
}
