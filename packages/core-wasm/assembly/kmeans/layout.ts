/** Positions in a cluster's record of totals: Σw, Σw·d² and Σw·d. The columns' sums start at `sums`. */
export enum TOTALS {
  weight,
  squaredDistance,
  distance,
  sums,
}

/** The i32 words in a row's code: the row as i16, padded to whole vectors, then a vector of its squared norm. */
export function codeLength(columns: i32): i32 {
  return (((columns + 7) >> 3) + 1) << 2;
}

/** The u16 lower bounds that a row keeps for k centroids. They come in whole groups of 16. */
export function boundCount(k: i32): i32 {
  return (k + 15) & ~15;
}
