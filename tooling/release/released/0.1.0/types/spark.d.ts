export { ShoalError, Dataset, GraphDataset, SparkEngine, SparkOptions, createSparkEngine, FileDataset, ReadOptions } from "./declarations.js";
