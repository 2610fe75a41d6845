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

/**
 * Up to this many neighbours are kept in order as they are found. A longer list is a heap until
 * `sortNeighbours`, as shifting it for each new neighbour would take time quadratic in its length.
 */
export const SHORT_LIST: i32 = 64;
