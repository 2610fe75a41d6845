export * from "./expectations.js";
export * from "./graphs.js";
export * from "./models.js";
export * from "./points.js";
export * from "./predictions.js";
export type * from "./subject.js";
export * from "./series.js";
export * from "./turnover.js";
