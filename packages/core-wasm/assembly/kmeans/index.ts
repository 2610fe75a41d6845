export { sumClusters } from "./accumulate";
export { encodeRows } from "./grid";
export { assignHalves, cheapestMerges } from "./merge-split";
export { assign, separations } from "./nearest";
export { assignScreened, gridSeparations } from "./screened";
export { acceptCandidate, startPotentials, tryCandidates } from "./seeding";
