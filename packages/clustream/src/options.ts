import {
  type Checked,
  integer,
  invalidOption,
  isList,
  number,
  oneOf,
  optional,
  positive,
  types,
} from "@shoal/data/internal";
import type { RunOptions } from "@shoal/engine";
import { runSchema } from "@shoal/engine/internal";

export type Time = number | Date;

export interface CluStreamOptions extends RunOptions {
  /** The most micro-clusters (q), and the most centres in a segment. Default 50. */
  readonly microClusters?: number;
  /** How windows are made: from a summary of each stretch of time (the default), or as in the paper. */
  readonly windows?: "segments" | "subtraction";
  /** A micro-cluster absorbs points within this many times its RMS deviation (t). Default 2. */
  readonly boundary?: number;
  /** The age at which a micro-cluster may be deleted (δ), in the unit of the times. Default: 512 batches. */
  readonly staleAfter?: number;
  /** A micro-cluster's age is that of its last so many points (m). Default 20. */
  readonly recentPoints?: number;
  /** Batches are clustered by k-means until this many points have come. Default: 20 × `microClusters`. */
  readonly initialPoints?: number;
  /** The pyramid keeps base^precision + 1 snapshots of each order (α and l). Defaults 2 and 10. */
  readonly pyramidBase?: number;
  readonly pyramidPrecision?: number;
  /** How many single points make a batch. Default 1000. */
  readonly batchSize?: number;
  /** A point from before the latest time counts as arriving now (the default), or is refused. */
  readonly late?: "accept" | "reject";
}

export interface UpdateOptions extends RunOptions {
  /** Default: one step after the batch before, starting at 1. */
  readonly time?: Time;
  /** Instead of `time`, a time for each row, in any order. */
  readonly times?: ArrayLike<Time>;
}

export interface WindowOptions {
  /** The window's length, in the unit of the times (milliseconds for Dates). Default: all history. */
  readonly horizon?: number;
  /** The last time in the window. Default: the latest. */
  readonly end?: Time;
}

export interface ClusterOptions extends WindowOptions, RunOptions {
  /** Default: as many as the window has, parted by valleys in its density. */
  readonly k?: number;
  /** With `k`, the k-means seedings to try. Default: 10, and down to 3 for long windows. */
  readonly restarts?: number;
}

export interface CompareOptions extends Omit<ClusterOptions, keyof WindowOptions> {
  readonly before: WindowOptions & { readonly k?: number };
  readonly after?: WindowOptions & { readonly k?: number };
}

const numberOf = (value: unknown): unknown => (types.isDate(value) ? value.getTime() : value);

function checkTime(value: unknown, name: string): number {
  const moment = numberOf(value);
  if (!Number.isFinite(moment)) throw invalidOption(name, "a finite number or a valid Date", value);
  return moment as number;
}

export const time = optional(checkTime);

const times = optional((value, name): Float64Array => {
  if (!isList(value)) throw invalidOption(name, "an array with a time for each row", value);
  return new Float64Array(value.length).map((_, row) => {
    const moment = numberOf(value[row]);
    return Number.isFinite(moment) ? (moment as number) : checkTime(value[row], `${name}[${row}]`);
  });
});

/** The options that are saved with a model. */
export const settingsSchema = {
  microClusters: optional(integer(2, 100_000), 50),
  windows: optional(oneOf("segments", "subtraction"), "segments"),
  boundary: optional(positive, 2),
  staleAfter: optional(number(0)),
  recentPoints: optional(integer(1), 20),
  initialPoints: optional(integer(1)),
  pyramidBase: optional(integer(2), 2),
  pyramidPrecision: optional(integer(1, 20), 10),
  batchSize: optional(integer(1), 1000),
  late: optional(oneOf("accept", "reject"), "accept"),
  seed: runSchema.seed,
};

export type Settings = Checked<typeof settingsSchema>;

export const updateSchema = { time, times, ...runSchema };

export const windowSchema = {
  horizon: optional(
    (value, name) => (value === Infinity ? Infinity : positive(value, name)),
    Infinity,
  ),
  end: time,
};

export const macroSchema = {
  k: optional(integer(1)),
  restarts: optional(integer(1)),
  ...runSchema,
};
export const clusterSchema = { ...macroSchema, ...windowSchema };
