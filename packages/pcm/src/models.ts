import type { Points, Snapshot } from "@shoal/data";
import { checkOptions, loadState, saveState } from "@shoal/data/internal";
import type { RunOptions } from "@shoal/engine";
import { type Kept, inheritOptions, runSchema } from "@shoal/engine/internal";
import {
  type Labelling,
  type PackedBlock,
  type PackedHistory,
  type PackedMemory,
  type Remembered,
  type Step,
  type StepOptions,
  type StepResult,
  Timeline,
  graphSettings,
  packBlock,
  packHistory,
  packMemory,
  unpackBlock,
  unpackHistory,
  unpackMemory,
} from "@shoal/spectral/internal";
import { type PcmOptions, type Settings, settingsSchema } from "./options.js";
import { stepPcm } from "./pcm.js";
import { stepPcq } from "./pcq.js";
import { type Figures, IDLE } from "./present.js";

export interface PcmResult extends StepResult, Figures {}

/** What tells the two methods apart: the step, and the past that it keeps. */
interface Variant<Past, Packed> {
  readonly model: string;
  readonly version: number;
  step(step: Step<Past>, settings: Settings): Promise<Labelling & { past: Past; figures: Figures }>;
  readonly pack: (past: Past) => Promise<Packed>;
  readonly unpack: (packed: Packed, size: number) => Past;
}

const PCM: Variant<Kept, PackedBlock> = {
  model: "pcm",
  version: 1,
  step: stepPcm,
  pack: packBlock,
  unpack: unpackBlock,
};
const PCQ: Variant<Remembered, PackedMemory> = {
  model: "pcq",
  version: 1,
  step: stepPcq,
  pack: packMemory,
  unpack: unpackMemory,
};

abstract class SmoothedSpectral<Past, Packed> {
  readonly #variant: Variant<Past, Packed>;
  readonly #settings: Settings;
  readonly #timeline: Timeline<Past, Figures>;

  protected constructor(variant: Variant<Past, Packed>, options: PcmOptions) {
    const { engine, signal, onProgress, ...settings } = checkOptions(
      { ...settingsSchema, ...runSchema },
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
        readSettings: () => reading,
        memory: () => 0,
        step: (step) => variant.step(step, settings),
      },
      { engine, signal, onProgress, seed: settings.seed },
    );
  }

  protected static restore<Past, Packed, Model extends SmoothedSpectral<Past, Packed>>(
    variant: Variant<Past, Packed>,
    create: new (options: PcmOptions) => Model,
    bytes: Uint8Array,
    options: RunOptions | undefined,
  ): Model {
    const run = checkOptions(runSchema, options);
    return loadState(
      variant,
      bytes,
      ({ settings, ...history }: PackedHistory<Packed> & { settings: Settings }) => {
        const model = new create({ ...settings, ...inheritOptions(run, settings) });
        model.#timeline.history = unpackHistory(history, variant.unpack);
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
    const { model, version, pack } = this.#variant;
    return this.#timeline.inTurn(async (history) =>
      saveState(
        { model, version },
        { settings: this.#settings, ...(await packHistory(history, pack)) },
      ),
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
export class Pcm extends SmoothedSpectral<Kept, PackedBlock> {
  constructor(options: PcmOptions) {
    super(PCM, options);
  }

  /** A model that continues exactly where the saved one stood. */
  static load(this: void, bytes: Uint8Array, options?: RunOptions): Pcm {
    return Pcm.restore(PCM, Pcm, bytes, options);
  }
}

/** Spectral clustering over time whose clusters also fit the previous step's similarities. */
export class Pcq extends SmoothedSpectral<Remembered, PackedMemory> {
  constructor(options: PcmOptions) {
    super(PCQ, options);
  }

  /** A model that continues exactly where the saved one stood. */
  static load(this: void, bytes: Uint8Array, options?: RunOptions): Pcq {
    return Pcq.restore(PCQ, Pcq, bytes, options);
  }
}
