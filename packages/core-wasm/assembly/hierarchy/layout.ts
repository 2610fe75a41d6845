export enum LINKAGE {
  ward,
  average,
  complete,
}

/** What a matrix of distances holds for a chord c: c², c, or the half angle asin(c / 2). */
export enum PAIR_FORM {
  squared,
  plain,
  halfAngle,
}

/** The lists in a nearest-neighbour chain's state, each as long as there are members. */
export enum CHAIN_LIST {
  /** The cluster in each slot. A cluster is named by one of its members, and the first slots are in use. */
  clusters,
  slots,
  chain,
  /** 1 for a cluster that is in the chain. */
  chained,
  /** The two clusters of each merger. The result has the first one's name. */
  kept,
  absorbed,
  count,
}

/** Where a point's value lies among tiles of 8 points, each of which is laid out column by column. */
export function tiledAt(point: i32, column: i32, columns: i32): i32 {
  return (point & ~7) * columns + 8 * column + (point & 7);
}
