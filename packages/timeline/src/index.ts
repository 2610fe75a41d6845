export { ShoalError, type Snapshot } from "@shoal/data";
export type { ClusterEvent } from "@shoal/metrics";
export type { StepOptions, StepResult } from "./timeline.js";
