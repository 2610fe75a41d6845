// For Shoal's own packages. Anything here may change in any release.
export { type GraphTerm, blendGraphs, graphOfTerm } from "./blend.js";
export { type Components, connectedComponents } from "./components.js";
export { contract } from "./contraction.js";
export * from "./description.js";
export { DisjointSets } from "./disjoint-sets.js";
export { type MoveRules, moveNodes } from "./moves.js";
export {
  type NullModel,
  type Objective,
  type Offers,
  clusterMasses,
  objectiveFrom,
  objectiveOf,
} from "./objective.js";
export { type PieceLinks, movePieces } from "./pieces.js";
export { ResidentAdjacency, type Subgraphs } from "./resident-adjacency.js";
export { RowBuilder } from "./row-builder.js";
export { requireSavedGraph } from "./saved.js";
export { degreesOf, normalisingFactors, scaleGraph, withDiagonal } from "./weights.js";
