export * from "./fu.js";
export * from "./graphs.js";
export * from "./points.js";
export * from "./public-data.js";
export { Random } from "@shoal/data";
