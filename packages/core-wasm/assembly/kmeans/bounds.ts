// Distance bounds are f32 to save memory. Every operation on them rounds outwards by several units
// in the last place, so a bound never rules out the true nearest centroid.

export function roundUp(distance: f64): f32 {
  return f32(distance * 1.0000005 + 1e-36);
}

export function roundDown(distance: f64): f32 {
  return f32(distance * 0.9999995);
}
