export { ShoalError, Points, kmpso, KmpsoResult, Fitness, KmpsoOptions, Metric$1 as Metric, PsovwOptions, psovw, PsovwResult, SwarmOptions } from "./declarations.js";
