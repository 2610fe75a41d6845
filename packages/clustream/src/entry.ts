/** A stretch of the stream, which ends at a snapshot of the pyramid. */
export interface Entry {
  /** The times of its first and last point. */
  readonly first: number;
  readonly time: number;
  /** The clock's reading at which it is folded into the next. The latest entry has none. */
  readonly expiry?: number;
  /** A summary of its own points. */
  readonly records: Float64Array;
  /** Under "subtraction", the micro-cluster that holds each record's points at its end, or −1. */
  readonly owners?: Int32Array;
  /**
   * Under "subtraction", where each micro-cluster of the entry before is in this one, or −1, if any can
   * have moved. These links do the work of the paper's id lists, which would grow with every merge.
   */
  readonly fates?: Int32Array;
}

/** Shrinks a summary to the number of centres that an entry may have. */
export type Shrink = (records: Float64Array) => Promise<Float64Array>;
