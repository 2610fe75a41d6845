// For Shoal's own packages. Anything here may change in any release.
export { dot, mix, rowsOf, scaleValues, squaredDistance, total } from "./vectors.js";
export {
  type Block,
  assemble,
  blockOfColumns,
  columnNorms,
  combine,
  gram,
  newBlock,
  padded,
  scaleRows,
  squaredNorms,
} from "./blocks.js";
export {
  type Bounds,
  type Operator,
  PLAIN,
  factorOperator,
  multiplyByDots,
  multiplySparse,
  productOf,
  productOperator,
  sparseOperator,
  sumOperator,
} from "./operators.js";
export { type Factor, diagonalize, factorOfRows } from "./factor.js";
export { FactorBlend, type FactorTerm } from "./blend.js";
export { type KeptFactor, type PackedBlock, packBlock, unpackBlock } from "./kept.js";
export {
  type EigenSettings,
  type Eigenpairs,
  MAX_PRODUCTS,
  type Start,
  blockWidth,
  largestEigenpairs,
  wantedVectors,
} from "./eigensolver.js";
export {
  type Metric,
  chordOfDistance,
  distanceOfChord,
  metricName,
  sphereRows,
  unitRows,
} from "./metric.js";
