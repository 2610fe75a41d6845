/** The label of a k-d tree's node whose points lie in several components. */
export const SEVERAL_COMPONENTS: i32 = -1;

/** A chunk of `searchOutside` remembers the shortest edge of this many components. It is a power of 2. */
export const REMEMBERED_COMPONENTS: i32 = 256;

export function outsideScratchBytes(columns: i32): i32 {
  return 12 * REMEMBERED_COMPONENTS + 16 * (columns + 1) + 256;
}
