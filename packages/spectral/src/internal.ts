// For Shoal's own packages. Anything here may change in any release.
export { type Relaxation, relax } from "./cuts.js";
export { type SolveSettings, eigenSettings, embed, warmStart } from "./embedding.js";
export { fitFromLabels, labelEmbedding } from "./labelling.js";
export { NORMALISED_BOUNDS, multilevelStart } from "./multilevel.js";
export { cutSchema } from "./options.js";
export { type Anchors, type Similarity, pointSimilarity, searchOf } from "./similarity.js";
export { cutSimilarity, reportOf, usualCut } from "./spectral.js";
export {
  type PackedMemory,
  type Remembered,
  type Term,
  packMemory,
  remember,
  termsOfKind,
  unpackMemory,
} from "./time/memory.js";
export {
  type Blendable,
  type Origin,
  type SimilarityReading,
  type SimilarityStep,
  originSchema,
  readSimilarity,
} from "./time/reader.js";
export { averageTwins, uniteTwins } from "./time/twins.js";
