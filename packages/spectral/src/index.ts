export { ShoalError, type Graph, type Points } from "@shoal/data";
export type {
  Affinity,
  AffinityOptions,
  Cut,
  CutOptions,
  GraphKind,
  SpectralOptions,
} from "./options.js";
export { spectral, type SolverReport, type SpectralResult } from "./spectral.js";
export * from "./tools.js";
