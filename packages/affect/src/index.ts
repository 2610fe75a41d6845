export { ShoalError, type Snapshot } from "@shoal/data";
export type { ClusterEvent } from "@shoal/metrics";
export type { StepOptions } from "@shoal/timeline";
export { Affect, type AffectResult } from "./model.js";
export type { AffectOptions, ClusteringMethod, Filter, Smoothed } from "./options.js";
