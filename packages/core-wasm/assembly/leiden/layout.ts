/** What a phase of the Leiden method reports. The counts hold once it is done. */
export enum LEIDEN_REPORT {
  done,
  /** Moves, merges or entries stored. */
  count,
  length,
}

/** The 32-bit words of a cursor. All are 0 between phases. */
export const LEIDEN_CURSOR_WORDS: i32 = 8;

/** The f64 that are kept for each node, each community and each piece. */
export enum LEIDEN_WIDTH {
  node = 2,
  community = 2,
  piece = 4,
}
