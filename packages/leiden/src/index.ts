export { ShoalError } from "@shoal/data";
export { type LeidenResult, leiden } from "./leiden.js";
export type { LeidenOptions, LeidenStart } from "./options.js";
