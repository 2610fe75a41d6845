// For Shoal's own packages. Anything here may change in any release.
export * from "./assigner.js";
export * from "./centroids.js";
export * from "./halves.js";
export { predictingNearest } from "./kmeans.js";
export * from "./lloyd.js";
export * from "./metric.js";
export { iterationSchema } from "./options.js";
export * from "./result.js";
export * from "./seeding.js";
export * from "./space.js";
