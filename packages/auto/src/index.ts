export { ShoalError, type Graph, type Points, type Snapshot } from "@shoal/data";
export { cluster } from "./cluster.js";
export type { Method } from "./divisions/ground.js";
export type { ClusterOptions, TrackerOptions } from "./options.js";
export { type ClusterResult, loadClusters } from "./result.js";
export { Tracker } from "./tracker.js";
export type { TrackerEvent } from "./tracking/ledger.js";
export type { ClusterSummary, TrackerStep } from "./tracking/step.js";
