export { sumClusters, sumMoves } from "./accumulate";
export { encodeCentroids, encodeRows } from "./grid";
export { assignGridded } from "./gridded";
export { assignHalves, cheapestMerges } from "./merge-split";
export { assign, separations } from "./nearest";
export { assignScreened, gridSeparations } from "./screened";
export {
  acceptCandidate,
  labelledPotentials,
  startPotentials,
  tryCandidates,
  tryScreened,
} from "./seeding";
