export { ShoalError, Snapshot, ClusterEvent, StepOptions, Pcm, PcmResult, Pcq, PcmOptions, PcqOptions } from "./declarations.js";
