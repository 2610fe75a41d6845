export { ShoalError, Snapshot, ClusterEvent, StepOptions, Affect, AffectResult, AffectOptions, ClusteringMethod, Filter, Smoothed } from "./declarations.js";
