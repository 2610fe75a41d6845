/** Positions in a cluster's record of totals: Σw, Σw·d² and Σw·d. The columns' sums start at `sums`. */
export enum TOTALS {
  weight,
  squaredDistance,
  distance,
  sums,
}

/** The i32 words in a row's code: the row as i16, padded to whole vectors. */
export function codeLength(columns: i32): i32 {
  return ((columns + 7) >> 3) << 2;
}

/** The u16 lower bounds that a row keeps for k centroids. They come in whole groups of 16. */
export function boundCount(k: i32): i32 {
  return (k + 15) & ~15;
}

/** Codes that are interleaved, so that a row meets them together: two vectors of four. */
export const GRID_PANEL: i32 = 8;

/** The words that each code takes in a panel: itself and its squared norm. */
export function panelLength(columns: i32): i32 {
  return codeLength(columns) + 1;
}

/** Rows whose codes stay in the cache while the panels pass by. */
export const GRID_RUN: i32 = 64;

/** Scratch bytes for `assignScreened` and `gridSeparations`: two lists, and bounds for a run of rows. */
export function screenedScratchBytes(k: i32): i32 {
  return 4 * (GRID_RUN + boundCount(k) + 8) + 2 * (GRID_RUN + 1) * boundCount(k);
}

/** Scratch bytes for `tryScreened`: a list, a run's bounds, and the candidates as codes and as a panel. */
export function candidateScratchBytes(columns: i32): i32 {
  return 4 * GRID_RUN + 2 * GRID_RUN * GRID_PANEL + 8 * GRID_PANEL * panelLength(columns);
}

/** The bytes of `assignGridded`'s `gridScratch`: a block's list, a header, a tile, and up to 2k + 2 entries. */
export function gridSieveBytes(k: i32, columns: i32): i32 {
  return 1040 + 32 + 32 * codeLength(columns) + 4 * (2 * k + 2) * (codeLength(columns) + 2);
}
