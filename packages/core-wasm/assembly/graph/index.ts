export {
  confineLinks,
  nominateClusters,
  offerMoves,
  sumPieceLinks,
  outsideNeighbours,
  positiveLinks,
  sumLinks,
  sumLinksBetween,
  weighLinks,
} from "./links";
