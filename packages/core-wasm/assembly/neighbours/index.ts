export { describeStorage, listEntries } from "./examples";
export { buildTree, queryTree, searchTree } from "./kd-tree";
export { queryPostings } from "./queries";
export { hashRows, nearestRows, neighbourBatch, sortNeighbours } from "./neighbours";
export { encodeScreen } from "./codes";
export { measureCandidates, scanPostings } from "./postings";
export { scanBlockPairs, scanCells } from "./scans";
export { descend, measureLists } from "./descent";
export { findOneSided, joinLinks, mergeLists } from "./links";
