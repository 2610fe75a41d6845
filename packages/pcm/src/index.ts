export { ShoalError, type Snapshot } from "@shoal/data";
export type { ClusterEvent } from "@shoal/metrics";
export type { StepOptions } from "@shoal/timeline";
export { Pcm, type PcmResult, Pcq } from "./models.js";
export type { PcmOptions, PcqOptions } from "./options.js";
