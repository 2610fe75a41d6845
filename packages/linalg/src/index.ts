export { ShoalError, type Graph } from "@shoal/data";
export { eigenpairs, type EigenOptions, type EigenResult } from "./eigenpairs.js";
export type { Metric } from "./metric.js";
