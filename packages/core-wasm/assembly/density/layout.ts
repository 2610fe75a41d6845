/** The scratch of a kernel that searches around the points of one leaf. */
export const LEAF_SCRATCH_BYTES: i32 = 512;

export function coreScratchBytes(minPoints: i32): i32 {
  return LEAF_SCRATCH_BYTES + 8 * 3 * minPoints;
}
