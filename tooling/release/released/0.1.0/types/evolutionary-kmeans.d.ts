export { ShoalError, PointSnapshot, Points, ClusterEvent, EvolutionaryKMeans, EvolutionaryKMeansResult, EvolutionaryKMeansOptions, Metric, StepOptions$1 as StepOptions } from "./declarations.js";
