export * from "./communities.js";
export * from "./drift.js";
export * from "./embeddings.js";
export * from "./fu.js";
export * from "./graphs.js";
export * from "./points.js";
export * from "./public-data.js";
export * from "./shapes.js";
export { Random } from "@shoal/data";
