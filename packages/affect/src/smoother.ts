import type { Labelling } from "@shoal/data/internal";
import type { Kept } from "@shoal/engine/internal";
import type { Blendable, Remembered } from "@shoal/spectral/internal";
import type { Forecast, ForecastRecord } from "./forecast.js";
import type { BlockSums } from "./forgetting.js";

export interface Qualities {
  /** How well the clusters fit the present similarities, and those of the past; at most 1. */
  readonly snapshotQuality: number;
  readonly temporalQuality: number;
}

/** Whether two clusters are groups of their own, rather than parts of one. */
export type Distinct = (a: number, b: number) => boolean;

/** One step's present and past similarities, in either form. Labels of −1 leave an object out. */
export interface Smoother {
  /** The sums that α is estimated from, against the first of the past matrices. */
  blockSums(known: Labelling): Promise<BlockSums>;
  /** Judges the past and its clusters as a forecast of the present, given the paper's α. */
  forecast(known: Labelling, adaptive: number, last?: ForecastRecord): Promise<Forecast>;
  /** The smoothed matrix, given the weight of each past one. */
  smooth(weights: readonly number[]): Promise<Blendable>;
  /** Compares clusters of the present objects, by the present similarities alone. */
  distinctions(clusters: Labelling): Promise<Distinct>;
  qualities(present: Labelling, known: Labelling | undefined): Promise<Qualities>;
  /** What the next step needs of the smoothed matrix, in bounded room. */
  retain(smoothed: Blendable): Promise<{ smoothed: Remembered; points?: Kept }>;
}
