// For Shoal's own packages. Anything here may change in any release.
export * from "./adjacency.js";
export * from "./copy.js";
export * from "./error.js";
export * from "./graph.js";
export * from "./ids.js";
export * from "./labelling.js";
export * from "./options.js";
export * from "./pace.js";
export * from "./points.js";
export * from "./random.js";
export * from "./saved-state.js";
export * from "./snapshot.js";
export type * from "./types.js";
export * from "./documents.js";
export * from "./concatenate.js";
export * from "./sequence.js";
export * from "./builtins.js";
export * from "./priority-queue.js";
