export { ShoalError, type Points } from "@shoal/data";
export { kmpso, type KmpsoResult } from "./kmpso/kmpso.js";
export type { Fitness, KmpsoOptions } from "./kmpso/options.js";
export type { Metric, PsovwOptions } from "./psovw/options.js";
export { psovw, type PsovwResult } from "./psovw/psovw.js";
export type { SwarmOptions } from "./swarm.js";
