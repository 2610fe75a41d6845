export { ShoalError, type Points } from "@shoal/data";
export type { Metric } from "@shoal/linalg";
export {
  nearestNeighbours,
  type NeighbourLists,
  type NeighbourOptions,
} from "./nearest-neighbours.js";
export type {
  Affinity,
  AffinityOptions,
  GraphKind,
  SearchOptions,
  SearchReport,
} from "./options.js";
export type { Search } from "./lists.js";
