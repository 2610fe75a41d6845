/** What a phase of the Leiden method reports. The counts hold once it is done. */
export enum LEIDEN_REPORT {
  done,
  /** Moves, merges, entries stored or communities. */
  count,
  /** After an iteration: which half of the coarse arrays has the graph of the communities. */
  half,
  length,
}

/** The 32-bit words of a cursor. All are 0 between phases. */
export const LEIDEN_CURSOR_WORDS: i32 = 8;

/** Those, and the words that say where an iteration stands. */
export const LEIDEN_ITERATION_WORDS: i32 = 16;

/** The f64 that are kept for each node, each community and each piece. */
export const LEIDEN_NODE_WIDTH: i32 = 2;
export const LEIDEN_COMMUNITY_WIDTH: i32 = 2;
export const LEIDEN_PIECE_WIDTH: i32 = 4;
