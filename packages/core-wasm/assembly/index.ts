// Kernels allocate nothing and keep no state of their own, so threads can share one memory.

export { divideOwner, fillLabels, renameLabels } from "./base/labels";
export { countBelow } from "./base/magnitudes";
export { inspect, normalize, rescale, rowNorms } from "./base/rows";
export { clear, addTo, heapBase } from "./base/runtime";
export { toSphere } from "./base/sphere";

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
export {
  gaussianColumns,
  sparseProduct,
  sparseTransposedProduct,
  tiledProduct,
} from "./linalg/products";

export { describeStorage, listEntries } from "./neighbours/examples";
export { buildTree, queryTree, searchTree } from "./neighbours/kd-tree";
export { queryPostings } from "./neighbours/queries";
export { hashRows, neighbourBatch, sortNeighbours } from "./neighbours/neighbours";
export { encodeScreen } from "./neighbours/codes";
export { measureCandidates, scanPostings } from "./neighbours/postings";
export { descend, measureLists, scanBlockPairs, scanCells } from "./neighbours/wide";

export {
  confineLinks,
  nominateClusters,
  offerMoves,
  sumPieceLinks,
  outsideNeighbours,
  positiveLinks,
  sumLinks,
  sumLinksBetween,
  weighLinks,
} from "./graph/links";

export { sumClusters } from "./kmeans/accumulate";
export { encodeRows } from "./kmeans/grid";
export { assignHalves, cheapestMerges } from "./kmeans/merge-split";
export { assign, separations } from "./kmeans/nearest";
export { assignScreened, gridSeparations } from "./kmeans/screened";
export { acceptCandidate, startPotentials, tryCandidates } from "./kmeans/seeding";

export { silhouetteBatch, silhouetteSum } from "./metrics/silhouette";

export { measureAlignment, pivotAxes } from "./stsc/alignment";

export { clusterMoments } from "./affect/moments";

export { absorb, admit } from "./clustream/micro-clusters";
export { summariseRecords, summariseRows } from "./clustream/summary";

export { assignDocuments, packTerms } from "./pso/documents";
export { inverseDistances, removalCosts, scoreSwarm, scoreSwarmPlainly } from "./pso/swarm";
export { assignWeighted, learn } from "./pso/weighting";
