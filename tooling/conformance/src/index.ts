export * from "./expectations.js";
export * from "./hosts.js";
export * from "./models.js";
export * from "./points.js";
export type * from "./subject.js";
