import type { Id } from "@shoal/data";
import {
  type Checked,
  check,
  integer,
  isList,
  isObject,
  number,
  oneOf,
  optional,
} from "@shoal/data/internal";
import type { RunOptions } from "@shoal/engine";
import { runSchema } from "@shoal/engine/internal";
import type { AffinityOptions } from "@shoal/neighbours";
import { affinitySchema } from "@shoal/neighbours/internal";

/** A label for each node in order, or an earlier result, whose labels are matched by id. −1 leaves a node alone. */
export type LeidenStart =
  ArrayLike<Id> | { readonly labels: ArrayLike<Id>; readonly ids?: readonly Id[] };

export interface LeidenOptions extends AffinityOptions, RunOptions {
  /** What is maximised: modularity (the default), or the constant Potts model. */
  readonly objective?: "modularity" | "cpm";
  /** More gives smaller communities (γ). Default: 1 for modularity, and the graph's density for CPM. */
  readonly resolution?: number;
  /** The communities to start from. Default: each node alone. */
  readonly init?: LeidenStart;
  /** The most iterations of a run. Default 100. */
  readonly maxIterations?: number;
  /** Runs, of which the best is kept. Default: up to 8 on a small graph, and 1 with `init`. */
  readonly restarts?: number;
}

export const leidenSchema = {
  objective: optional(oneOf("modularity", "cpm"), "modularity"),
  resolution: optional(number(0)),
  init: optional(
    check<LeidenStart>(
      "a label for each node, or an earlier result",
      (value) => isList(value) || (isObject(value) && isList(value.labels)),
    ),
  ),
  maxIterations: optional(integer(1), 100),
  restarts: optional(integer(1)),
  ...affinitySchema,
  ...runSchema,
};

export type Settings = Checked<typeof leidenSchema>;
