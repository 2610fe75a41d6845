import { type Checked, integer, number, oneOf, optional } from "@shoal/data/internal";
import { runSchema } from "@shoal/engine/internal";
import type { CutOptions } from "@shoal/spectral";
import { type Origin, cutSchema, originSchema } from "@shoal/spectral/internal";

export interface PcqOptions extends CutOptions {
  readonly k: number;
  /** The weight of history (CP): 0 clusters each step alone, 1 heeds only the past. Default 0.5. */
  readonly changeParameter?: number;
  /** What dot products of points are taken about. Default "auto". */
  readonly origin?: Origin;
}

export interface PcmOptions extends PcqOptions {
  /** The past: a running mean of each step's own eigenvectors (the default), or the paper's last result. */
  readonly history?: "averaged" | "previous";
}

/** The options that are saved with a model. */
export const pcqSchema = {
  k: integer(1),
  changeParameter: optional(number(0, 1), 0.5),
  ...cutSchema,
  ...originSchema,
  seed: runSchema.seed,
};

export const pcmSchema = {
  ...pcqSchema,
  history: optional(oneOf("averaged", "previous"), "averaged"),
};

export type Settings = Checked<typeof pcqSchema> & Pick<PcmOptions, "history">;
