export { ShoalError, type Graph, type Points } from "@shoal/data";
export { dep } from "./dep.js";
export type { DepOptions, DiffusionOptions } from "./options.js";
export type { DepResult, SplitTree } from "./result.js";
