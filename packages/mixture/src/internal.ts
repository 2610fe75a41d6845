// For Shoal's own packages. Anything here may change in any release.
export { mixtureOfRows } from "./gaussian-mixture.js";
export { mixtureSchema } from "./options.js";
