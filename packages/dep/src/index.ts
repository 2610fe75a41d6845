export { ShoalError, type Graph, type Points } from "@shoal/data";
export { dep, type DepResult } from "./dep.js";
export type { DepOptions, DiffusionOptions } from "./options.js";
export type { SplitTree } from "./tree.js";
