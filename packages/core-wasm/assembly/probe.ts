// A module of its own, which is valid only where the host has relaxed SIMD.
export function probe(a: v128, b: v128): v128 {
  return i16x8.relaxed_dot_i8x16_i7x16_s(a, b);
}
