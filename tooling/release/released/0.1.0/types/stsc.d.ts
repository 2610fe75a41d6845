export { ShoalError, Points, ScalingOptions, StscOptions, StscTiledOptions, stsc, StscResult, stscTiled, StscTiledResult, Box, TileTree } from "./declarations.js";
