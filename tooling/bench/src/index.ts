export { embed } from "./embed.js";
export * from "./harness.js";
export type { Scores, Trial } from "./protocol.js";
export { peerEnvironment, peersPython } from "./python.js";
export { target } from "./table.js";
