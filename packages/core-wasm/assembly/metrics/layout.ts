/** Positions in a row's state between batches of the silhouette, and the state's `width`. */
export enum SILHOUETTE {
  /** The sum of its distances to the members so far of the cluster that is passing. */
  running,
  /** Its mean distance within its own cluster, or NaN if it is alone. */
  within,
  /** Its least mean distance to another cluster. */
  between,
  width,
}
