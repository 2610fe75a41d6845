import { type Checked, integer, oneOf, optional, positive } from "@shoal/data/internal";
import type { RunOptions } from "@shoal/engine";
import { MAX_PRODUCTS } from "@shoal/linalg/internal";
import type { AffinityOptions } from "@shoal/neighbours";
import { affinitySchema } from "@shoal/neighbours/internal";

export type Cut = "normalised" | "ratio" | "association";
export interface CutOptions extends AffinityOptions, RunOptions {
  /** Default: "association" for dot products of points, else "normalised". */
  readonly cut?: Cut;
  /** The eigensolver stops once residuals are this share of their gaps. Default 0.02. */
  readonly tolerance?: number;
  /** The most products of the matrix with a block of vectors. Default 3000. */
  readonly maxIterations?: number;
}

export interface SpectralOptions extends CutOptions {
  readonly k: number;
}

const cutName = oneOf("normalised", "ratio", "association");
const CUT_SPELLINGS: Record<string, Cut> = {
  normalized: "normalised",
  "average-association": "association",
};

export const cutSchema = {
  ...affinitySchema,
  cut: optional((value, name) => cutName(CUT_SPELLINGS[String(value)] ?? value, name)),
  tolerance: optional(positive, 0.02),
  maxIterations: optional(integer(1), MAX_PRODUCTS),
};

export type CutSettings = Checked<typeof cutSchema>;
