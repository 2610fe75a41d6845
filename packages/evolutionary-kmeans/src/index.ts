export { ShoalError, type PointSnapshot, type Points } from "@shoal/data";
export type { ClusterEvent } from "@shoal/metrics";
export { EvolutionaryKMeans, type EvolutionaryKMeansResult } from "./model.js";
export type { EvolutionaryKMeansOptions, Metric, StepOptions } from "./options.js";
