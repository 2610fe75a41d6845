// Distance bounds are f32 to save memory. Every operation on them rounds outwards by several units
// in the last place, so a bound never rules out the true nearest centroid.

export function roundUp(distance: f64): f32 {
  return f32(distance * 1.0000005 + 1e-36);
}

export function roundDown(distance: f64): f32 {
  return f32(min(distance * 0.9999995, f64(f32.MAX_VALUE)));
}

/** Four lower bounds, of which any that overflowed are brought back to the root of the largest f32. */
export function finiteBounds(roots: v128): v128 {
  return f32x4.pmin(roots, f32x4.splat(1.8e19));
}
