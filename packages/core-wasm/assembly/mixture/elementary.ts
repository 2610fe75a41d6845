// exp and log from additions, multiplications and divisions alone, which round alike on every machine.
import { Span } from "../base/span";

/** ln 2 in two parts. The first has few bits, so its product with an exponent is exact. */
const LN2_HIGH: f64 = 0.693145751953125;
const LN2_LOW: f64 = 1.4286068203094173e-6;

/** Adding 1.5 × 2⁵² rounds to an integer, and leaves that in the lowest bits. */
const ROUNDER: f64 = 6755399441055744;

/** Places among the constants of `exponentials`, each of which fills two f64. The first 14 are 1 / n!. */
const enum AT {
  log2OfE = 28,
  rounder = 30,
  ln2High = 32,
  ln2Low = 34,
}

/** Fills 36 f64. V8 builds a vector constant anew at each use, and loading one is quicker. */
export function writeConstants(constants: Span<f64>): void {
  let factorial: f64 = 1;
  for (let n = 0; n < 14; factorial *= ++n) constants.setVector(2 * n, f64x2.splat(1 / factorial));
  constants.setVector(AT.log2OfE, f64x2.splat(1.4426950408889634));
  constants.setVector(AT.rounder, f64x2.splat(ROUNDER));
  constants.setVector(AT.ln2High, f64x2.splat(LN2_HIGH));
  constants.setVector(AT.ln2Low, f64x2.splat(LN2_LOW));
}

/** sum × x + 1 / n! */
function horner(sum: v128, x: v128, constants: Span<f64>, n: i32): v128 {
  return f64x2.add(f64x2.mul(sum, x), v128.load(constants.address + 16 * n));
}

/** eˣ in both lanes, for x from −700 to 700: 2ⁿ times the Taylor series of a rest within ±ln 2 / 2. */
export function exponentials(x: v128, constants: Span<f64>): v128 {
  const rounder = constants.vector(AT.rounder);
  const rounded = f64x2.add(f64x2.mul(x, constants.vector(AT.log2OfE)), rounder);
  const n = f64x2.sub(rounded, rounder);
  const coarse = f64x2.sub(x, f64x2.mul(n, constants.vector(AT.ln2High)));
  const rest = f64x2.sub(coarse, f64x2.mul(n, constants.vector(AT.ln2Low)));
  // The even and the odd terms are summed apart, which halves the chain of dependent operations.
  const square = f64x2.mul(rest, rest);
  let even = constants.vector(24);
  let odd = constants.vector(26);
  even = horner(horner(even, square, constants, 10), square, constants, 8);
  odd = horner(horner(odd, square, constants, 11), square, constants, 9);
  even = horner(horner(even, square, constants, 6), square, constants, 4);
  odd = horner(horner(odd, square, constants, 7), square, constants, 5);
  even = horner(horner(even, square, constants, 2), square, constants, 0);
  odd = horner(horner(odd, square, constants, 3), square, constants, 1);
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
