// For Shoal's own packages. Anything here may change in any release.
export * from "./assignment.js";
export * from "./contingency.js";
export * from "./events.js";
export * from "./flows.js";
export { modularityOf } from "./modularity.js";
export { NOISE } from "./noise.js";
export { meanSilhouette } from "./silhouette.js";
