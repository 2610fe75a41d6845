export { ShoalError } from "@shoal/data";
export {
  adjustedMutualInformation,
  adjustedRand,
  entropy,
  fMeasure,
  inversePurity,
  nmi,
  purity,
} from "./agreement.js";
export { ssq, sumOfDistances } from "./compactness.js";
export type { Labels } from "./contingency.js";
export type { ClusterEvent } from "./events.js";
export { clusterEvents, matchClusters } from "./matching.js";
export { modularity, type ModularityOptions } from "./modularity.js";
export { silhouette, type SilhouetteOptions } from "./silhouette.js";
