/** Positions in a summary record. The spread is Σw·‖x − mean‖², and the mean's columns start at `mean`. */
export enum SUMMARY {
  weight,
  spread,
  mean,
}

/** Positions in a micro-cluster's record. The mean's columns start at `mean`. */
export enum MICRO {
  weight,
  /** Σ‖x − mean‖² */
  spread,
  timeMean,
  timeSpread,
  id,
  /** The squared distance to the nearest other micro-cluster. */
  gap,
  mean,
}
