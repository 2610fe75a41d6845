// Kernels allocate nothing and keep no state of their own, so threads can share one memory.
export { sumClusters } from "./kmeans/accumulate";
export { distances } from "./base/distances";
export { encodeRows } from "./kmeans/grid";
export { divideOwner, fillLabels, renameLabels } from "./base/labels";
export { assign, separations } from "./kmeans/nearest";
export { inspect, normalize, rescale, rowNorms } from "./base/rows";
export { clear, addTo, heapBase } from "./base/runtime";
export { assignScreened, gridSeparations } from "./kmeans/screened";
export { acceptCandidate, startPotentials, tryCandidates } from "./kmeans/seeding";
export { silhouetteBatch, silhouetteSum } from "./metrics/silhouette";
export {
  addNoise,
  combine,
  copyColumns,
  copyRows,
  gram,
  mixRows,
  pickRows,
  squaredResiduals,
} from "./linalg/blocks";
export { continueEigen, symmetricEigen } from "./linalg/eigen";
export { buildTree, searchTree } from "./neighbours/kd-tree";
export { clusterMoments } from "./affect/moments";
export { hashRows, neighbourBatch } from "./neighbours/neighbours";
export {
  gaussianColumns,
  sparseProduct,
  sparseTransposedProduct,
  tiledProduct,
} from "./linalg/products";
export { measureAlignment, pivotAxes } from "./stsc/alignment";
export { absorb, admit } from "./clustream/micro-clusters";
export { summariseRecords, summariseRows } from "./clustream/summary";
export { inverseDistances, scoreSwarm, scoreSwarmPlainly } from "./pso/swarm";
export { assignWeighted, learn } from "./pso/weighting";
export { assignDocuments, packTerms } from "./pso/documents";
export {
  confineLinks,
  offerMoves,
  outsideNeighbours,
  positiveLinks,
  sumLinks,
  sumLinksBetween,
  weighLinks,
} from "./graph/links";
