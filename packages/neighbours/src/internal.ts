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
export { findInPartitions } from "./partitioned/search.js";
export { pointGraph } from "./point-graph.js";
export { type Clustered, predictingBy, withNearestLabels } from "./predict.js";
export { metricOf, prepareRows, rowsInMetric } from "./prepare.js";
export { type Neighbours, requireRoom } from "./lists.js";
export { findNeighbours } from "./search.js";
export { SCALE_NEIGHBOUR, gaussianRates } from "./weights.js";
export { directed } from "./blanks.js";
export { type Edges, arranged, sortEdges } from "./spanning/edges.js";
export { type Neighbourhood, distinctMembers, neighbourhoodOf } from "./spanning/neighbourhood.js";
export {
  type SpanningOptions,
  type SpanningTree,
  componentsWithin,
  spanNeighbourhood,
  spanningNeighbours,
  spanningTree,
} from "./spanning/spanning-tree.js";
export { type Examples, examplesOf } from "./examples.js";
export { nearestTo } from "./queries.js";
export { TREE_COLUMNS, treeOf } from "./tree.js";
