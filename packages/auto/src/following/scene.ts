// What the parts of a step share.
import type { Random } from "@shoal/data";
import type { Adjacency } from "@shoal/data/internal";
import type { Workspace } from "@shoal/engine/internal";

/** Both graphs have a row for every node, absentees included. */
export interface Scene {
  readonly work: Workspace;
  readonly random: Random;
  readonly snapshot: Adjacency;
  /** The memory before this step. */
  readonly earlier: Adjacency;
  /** From 0 to 1: how much of each node's links is new, at this step or over time. */
  readonly openness: Float64Array;
  /** The share of all the snapshot's links that is new. */
  readonly novelty: number;
  /** The probability that each node's earlier links still describe it. The parts of a step lower it. */
  readonly stays: Float64Array;
}

/**
 * The nats that a change of one label must gain: the odds that a link of the node is old. A graph has many
 * divisions that are about equally good, and only new links are a reason to go from one to another.
 */
export const inertia = (openness: number): number => (1 - openness) / openness;
