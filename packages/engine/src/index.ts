export { ShoalError, type Dataset, type Points } from "@shoal/data";
export type { Progress, RunOptions } from "./call.js";
export {
  createEngine,
  type EngineOptions,
  type EngineUsage,
  type LocalEngine,
} from "./local/engine.js";
export type { Engine } from "./workspace.js";
