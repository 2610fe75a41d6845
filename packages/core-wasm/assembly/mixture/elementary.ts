// exp and log from additions, multiplications and divisions alone, which round alike on every machine.

/** ln 2 in two parts. The first has few bits, so its product with an exponent is exact. */
const LN2_HIGH: f64 = 0.693145751953125;
const LN2_LOW: f64 = 1.4286068203094173e-6;

/** Adding 1.5 × 2⁵² rounds to an integer, and leaves that in the lowest bits. */
const ROUNDER: f64 = 6755399441055744;

function horner(sum: v128, x: v128, coefficient: f64): v128 {
  return f64x2.add(f64x2.mul(sum, x), f64x2.splat(coefficient));
}

/** eˣ in both lanes, for x from −700 to 700: 2ⁿ times the Taylor series of a rest within ±ln 2 / 2. */
export function exponentials(x: v128): v128 {
  const rounded = horner(x, f64x2.splat(1.4426950408889634), ROUNDER);
  const n = f64x2.sub(rounded, f64x2.splat(ROUNDER));
  const coarse = f64x2.sub(x, f64x2.mul(n, f64x2.splat(LN2_HIGH)));
  const rest = f64x2.sub(coarse, f64x2.mul(n, f64x2.splat(LN2_LOW)));
  // The even and the odd terms are summed apart, which halves the chain of dependent operations.
  const square = f64x2.mul(rest, rest);
  let even = horner(f64x2.splat(1.0 / 479001600), square, 1.0 / 3628800);
  let odd = horner(f64x2.splat(1.0 / 6227020800), square, 1.0 / 39916800);
  even = horner(horner(even, square, 1.0 / 40320), square, 1.0 / 720);
  odd = horner(horner(odd, square, 1.0 / 362880), square, 1.0 / 5040);
  even = horner(horner(horner(even, square, 1.0 / 24), square, 0.5), square, 1);
  odd = horner(horner(horner(odd, square, 1.0 / 120), square, 1.0 / 6), square, 1);
  return i64x2.add(f64x2.add(even, f64x2.mul(odd, rest)), i64x2.shl(rounded, 52));
}

/** ln x for a normal x above 0: n ln 2 + 2 artanh((m − 1) / (m + 1)), where x = 2ⁿm and m is within √2 of 1. */
export function logarithm(x: f64): f64 {
  const n = (reinterpret<i64>(x * 1.4142135623730951) >> 52) - 1023;
  const m = reinterpret<f64>(reinterpret<i64>(x) - (n << 52));
  const ratio = (m - 1) / (m + 1);
  let series: f64 = 0;
  for (let power = 21; power > 0; power -= 2) series = series * ratio * ratio + 2 / f64(power);
  return f64(n) * LN2_HIGH + (f64(n) * LN2_LOW + series * ratio);
}
