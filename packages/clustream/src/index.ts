export { ShoalError, type Points } from "@shoal/data";
export type { MicroCluster } from "./inspection.js";
export { CluStream, type StreamItem } from "./model.js";
export type { Comparison, Window, WindowClusters } from "./offline.js";
export type {
  CluStreamOptions,
  ClusterOptions,
  CompareOptions,
  Time,
  UpdateOptions,
  WindowOptions,
} from "./options.js";
export type { UpdateResult } from "./stream.js";
