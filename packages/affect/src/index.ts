export { ShoalError, type Snapshot } from "@shoal/data";
export type { ClusterEvent } from "@shoal/metrics";
export type { StepOptions } from "@shoal/spectral/internal";
export { Affect, type AffectResult } from "./model.js";
export type { AffectOptions, ClusteringMethod, Filter, Smoothed } from "./options.js";
