export { ShoalError, Dataset, Points, Progress, RunOptions, createEngine, EngineOptions, EngineUsage, LocalEngine, Engine } from "./declarations.js";
