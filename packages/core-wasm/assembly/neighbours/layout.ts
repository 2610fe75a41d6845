// A k-d tree, in f64: a header, two bounding boxes for each leaf, then each leaf's points.

export const TREE_HEADER: i32 = 2;
export const LEAF_POINTS: i32 = 16;

/** Numbers in a corner of a box: the columns, rounded up to even. */
export function cornerWidth(columns: i32): i32 {
  return (columns + 1) & ~1;
}

export function leafCount(size: i32): i32 {
  return (size + LEAF_POINTS - 1) >> 4;
}

/** Where a leaf's points start. */
export function leafOffset(leaf: i32, leaves: i32, width: i32, columns: i32): i32 {
  return TREE_HEADER + 4 * width * leaves + leaf * LEAF_POINTS * columns;
}

/** The f64 in a k-d tree of `size` points. */
export function treeLength(size: i32, columns: i32): i32 {
  return leafOffset(leafCount(size), leafCount(size), cornerWidth(columns), columns);
}

/** A tree has fewer levels than this. */
export const TREE_LEVELS: i32 = 32;

/** Scratch bytes for `searchTree` and `queryTree`: a point, eight distances, and a leaf's path. */
export function treeScratchBytes(columns: i32): i32 {
  return 8 * (cornerWidth(columns) + 8) + 16 * TREE_LEVELS;
}

/**
 * Up to this many neighbours are kept in order as they are found. A longer list is a heap until
 * `sortNeighbours`, as shifting it for each new neighbour would take time quadratic in its length.
 */
export const SHORT_LIST: i32 = 64;

/**
 * Positions in a row's record from `encodeScreen`, in 32-bit words. The row is `scale` times its 8-bit
 * codes, but for a vector of length `error`. As a query it loses each code's last bit, and so has a
 * norm and an error of its own. All are f32 but `sum`, the sum of the codes.
 */
export enum SCREEN {
  squaredNorm,
  scale,
  sum,
  error,
  querySquaredNorm,
  queryError,
  codes = 8,
}

/** The words of a row's codes, which are padded to whole vectors. */
export function screenCodeWords(columns: i32): i32 {
  return ((columns + 15) >> 4) << 2;
}

/** Products are added up in 16 bits over a segment of this many words, which is 384 columns. */
export const SEGMENT: i32 = 96;

/** The words of a record. After the codes, each segment has a vector from which its sums start. */
export function screenWidth(columns: i32): i32 {
  let width: i32 = SCREEN.codes + screenCodeWords(columns);
  for (let word = 0; word < screenCodeWords(columns); word += SEGMENT) width += 4;
  return width;
}

/** The screen compares up to this many queries with this many references at a time. */
export const SCREEN_QUERIES: i32 = 32;
export const SCREEN_REFERENCES: i32 = 1024;

/** The words between rows of estimates. At a multiple of 4 KiB, all rows would compete for one set of the cache. */
export const SHEET_STRIDE: i32 = SCREEN_REFERENCES + 16;

/** The scratch words of one such comparison: its estimates, what it knows of the references, and widened codes. */
export function screenScratchWords(columns: i32): i32 {
  return (
    (SCREEN_QUERIES + 6) * SHEET_STRIDE + 2 * (SCREEN_QUERIES + 4) * screenWidth(columns) + 256
  );
}

/** This bit marks a neighbour that the last round of NN-descent has found. */
export const FRESH: i32 = 1 << 30;
