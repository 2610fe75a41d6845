/** Positions in a cluster's record from `clusterMoments`. Σx, Σz and Σxxᵀ follow each other from `sums`. */
export enum MOMENTS {
  size,
  /** Σ‖x‖² */
  norms,
  /** Σ‖x‖⁴ */
  squaredNorms,
  /** Σ zᵀ·diag(weights)·z */
  pastNorms,
  sums,
}
