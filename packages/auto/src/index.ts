export { ShoalError, type Graph, type Points } from "@shoal/data";
export { cluster } from "./cluster.js";
export type { Method } from "./divisions/ground.js";
export type { ClusterOptions } from "./options.js";
export { type ClusterResult, loadClusters } from "./result.js";
