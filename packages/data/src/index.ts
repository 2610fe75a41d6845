export { ShoalError, type ErrorCode, type ErrorDetails } from "./error.js";
export { Random } from "./random.js";
export type * from "./types.js";
