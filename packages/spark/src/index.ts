export { ShoalError, type Dataset, type GraphDataset } from "@shoal/data";
export { type SparkEngine, type SparkOptions, createSparkEngine } from "./engine.js";
export type { FileDataset, ReadOptions } from "./files.js";
