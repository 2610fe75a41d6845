export { ShoalError, type Points } from "@shoal/data";
export { agglomerative, type AgglomerativeResult } from "./agglomerative.js";
export { cutTree } from "./cut.js";
export type { AgglomerativeOptions, CutOptions, Linkage } from "./options.js";
export type { MergeTree } from "./tree.js";
