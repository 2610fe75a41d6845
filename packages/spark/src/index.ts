export { ShoalError, type Dataset } from "@shoal/data";
export {
  type ReadOptions,
  type SparkEngine,
  type SparkOptions,
  createSparkEngine,
} from "./engine.js";
