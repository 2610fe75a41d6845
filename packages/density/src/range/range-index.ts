/**
 * DBSCAN's questions about the members of a space. Arrays go by row, a reach is a squared radius,
 * and memory is linear in the rows whatever the reach.
 */
export interface RangeIndex {
  /** Squared core distances of all the members, or of at least `enough` that are spread over them. There must be `minPoints` members. */
  sampleCores(minPoints: number, enough: number): Promise<Float64Array>;

  /** The members within reach of each, with itself. Counting stops at `cap`, which may be Infinity. */
  count(reach: number, cap: number): Promise<Int32Array>;

  /** For each core point a number below the rows', which those that are linked to it share, and otherwise −1. Equal rows must agree in `isCore`. */
  link(reach: number, isCore: Uint8Array): Promise<Int32Array>;

  /** The labels, in which a member with −1 has taken the least label within reach, if there is one. */
  spread(reach: number, coreLabels: Int32Array): Promise<Int32Array>;
}
