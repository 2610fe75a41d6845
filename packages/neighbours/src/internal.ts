// For Shoal's own packages. Anything here may change in any release.
export { type DistinctRows, distinctRows } from "./distinct.js";
export {
  type GraphSettings,
  affinitySchema,
  graphSettings,
  isFactored,
  searchSchema,
} from "./options.js";
export { distinctPoints } from "./near-copies.js";
export { pointGraph } from "./point-graph.js";
export { type Clustered, withNearestLabels } from "./predict.js";
export { metricOf, prepareRows } from "./prepare.js";
export type { Neighbours } from "./lists.js";
export { findNeighbours } from "./search.js";
export { SCALE_NEIGHBOUR, gaussianRates } from "./weights.js";
