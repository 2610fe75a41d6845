// For Shoal's own packages. Anything here may change in any release.
export { nameOf } from "./bytes.js";
export { collectBlocks, inBatches, joinBlocks, pickRows } from "./collect.js";
export { foldName, listNames, lookUpColumn } from "./columns.js";
export { edgeTableOf } from "./edges.js";
export { openRecords } from "./open.js";
export { badData, quote } from "./problems.js";
export { tableOf } from "./table.js";
export { parseSpan } from "./times.js";
