export {
  addNoise,
  combine,
  copyColumns,
  copyRows,
  gram,
  mixRows,
  pickRows,
  squaredResiduals,
} from "./blocks";
export { continueEigen, symmetricEigen } from "./eigen";
export { gaussianColumns, sparseProduct, sparseTransposedProduct, tiledProduct } from "./products";
