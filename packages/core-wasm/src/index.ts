export * from "./centroids.js";
export * from "./checked.js";
export * from "./chunk.js";
export * from "./generated/layouts.js";
export * from "./loader.js";
export * from "./sizes.js";
