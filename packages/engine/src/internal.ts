// For Shoal's own packages. Anything here may change in any release.
export * from "./call.js";
export * from "./scale.js";
export * from "./workspace.js";
