export { followChain } from "./chain";
export { densePairDistances, sparsePairDistances } from "./pairs";
