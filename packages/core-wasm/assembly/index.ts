// Kernels allocate nothing and keep no state of their own, so threads can share one memory.
export { sumClusters } from "./accumulate";
export { distances } from "./distances";
export { encodeRows } from "./grid";
export { divideOwner, fillLabels, renameLabels } from "./labels";
export { assign, separations } from "./nearest";
export { inspect, normalize, rescale, rowNorms } from "./rows";
export { clear, fold, heapBase } from "./runtime";
export { assignScreened, gridSeparations } from "./screened";
export { acceptCandidate, startPotentials, tryCandidates } from "./seeding";
export { silhouetteBatch, silhouetteSum } from "./silhouette";
export {
  addNoise,
  combine,
  copyColumns,
  copyRows,
  gram,
  mixRows,
  pickRows,
  squaredResiduals,
} from "./blocks";
export { symmetricEigen } from "./eigen";
export { buildTree, searchTree } from "./kd-tree";
export { clusterMoments } from "./moments";
export { hashRows, neighbourBatch } from "./neighbours";
export { gaussianColumns, sparseProduct, sparseTransposedProduct, tiledProduct } from "./products";
export { measureAlignment, pivotAxes } from "./alignment";
export { absorb, admit } from "./micro-clusters";
export { summariseRecords, summariseRows } from "./summary";
export { inverseDistances, scoreSwarm, scoreSwarmPlainly } from "./swarm";
export { assignWeighted, learn } from "./weighting";
export { assignDocuments, packTerms } from "./documents";
export {
  confineLinks,
  offerMoves,
  outsideNeighbours,
  positiveLinks,
  sumLinks,
  sumLinksBetween,
  weighLinks,
} from "./links";
