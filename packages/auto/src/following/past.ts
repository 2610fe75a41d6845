// What is remembered of the graphs so far.
import { type Adjacency, requireState } from "@shoal/data/internal";
import { requireSavedGraph } from "@shoal/graph/internal";
import type { Turnout } from "./surprise.js";

/** The steps for which an absent node is remembered. After them its links have under a fifth of their weight. */
export const GRAPH_MEMORY = 16;

/** Nodes are in the order of the last step's alignment, absentees included. */
export interface GraphPast {
  /** The decayed sum of the snapshots. */
  readonly memory: Adjacency;
  /** Whether weights are damped, which the first step decides. */
  readonly damped: boolean;
  readonly labels: Int32Array;
  readonly k: number;
  /** 1 for a node that has never had a link, whose label says nothing. */
  readonly unlinked: Uint8Array;
  /** From 0 to 1: how much of each node's links has been replaced since it was first seen. */
  readonly renewals: Float64Array;
  readonly turnout: Turnout;
  /** The share of nodes that changed community at the last step. */
  readonly mobility: number;
  /** How many times more the last few snapshots varied than independent links would. */
  readonly swings: readonly number[];
  /** The effective number of edges at the last search from no start. */
  readonly searched: number;
}

export function requireGraphPast(past: GraphPast, size: number): void {
  const { memory, labels, k, renewals, turnout, unlinked, mobility, swings, searched } = past;
  const isShare = (value: number): boolean => value >= 0 && value <= 1;
  requireSavedGraph(memory, size);
  requireState(typeof past.damped === "boolean", "damping");
  requireState(
    memory.values.every((weight) => weight >= 0),
    "links",
  );
  requireState(
    Number.isInteger(k) &&
      k <= size &&
      labels.length === size &&
      labels.every((label) => label >= 0 && label < k),
    "communities",
  );
  requireState(
    unlinked.length === size && renewals.length === size && renewals.every(isShare),
    "renewals",
  );
  for (const sums of [turnout.degrees, turnout.inside])
    requireState(sums.length === size && sums.every((sum) => sum >= 0), "degrees");
  requireState(
    isShare(mobility) && swings.every(Number.isFinite) && searched >= 0,
    "rates of change",
  );
}
