export { ShoalError, type Points } from "@shoal/data";
export type { ScalingOptions, StscOptions, StscTiledOptions } from "./options.js";
export { stsc, type StscResult } from "./stsc.js";
export { stscTiled, type StscTiledResult } from "./tiled.js";
export { type Box, TileTree } from "./tiles/tree.js";
