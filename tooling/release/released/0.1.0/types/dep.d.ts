export { ShoalError, Graph, Points, dep, DepResult, DepOptions, DiffusionOptions, SplitTree } from "./declarations.js";
