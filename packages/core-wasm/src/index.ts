export * from "./layouts.js";
export * from "./loader.js";
