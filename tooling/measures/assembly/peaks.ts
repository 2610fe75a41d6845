// The most that 128-bit WebAssembly SIMD does on one core. Each round makes 6 products and 6 sums of
// vectors, in chains that do not wait for each other.

function product<T>(a: v128, b: v128): v128 {
  return isFloat<T>() ? v128.mul<T>(a, b) : i32x4.dot_i16x8_s(a, b);
}

function arithmetic<T>(rounds: i32): void {
  const factor = v128.load(0);
  let a = v128.load(16);
  let b = v128.load(32);
  let c = v128.load(48);
  let d = v128.load(64);
  let e = v128.load(80);
  let f = v128.load(96);
  let sum0 = a;
  let sum1 = b;
  let sum2 = c;
  let sum3 = d;
  let sum4 = e;
  let sum5 = f;
  for (let round = 0; round < rounds; round++) {
    sum0 = v128.add<T>(sum0, (a = product<T>(a, factor)));
    sum1 = v128.add<T>(sum1, (b = product<T>(b, factor)));
    sum2 = v128.add<T>(sum2, (c = product<T>(c, factor)));
    sum3 = v128.add<T>(sum3, (d = product<T>(d, factor)));
    sum4 = v128.add<T>(sum4, (e = product<T>(e, factor)));
    sum5 = v128.add<T>(sum5, (f = product<T>(f, factor)));
  }
  v128.store(112, v128.or(v128.or(v128.or(sum0, sum1), v128.or(sum2, sum3)), v128.or(sum4, sum5)));
}

export function doubles(rounds: i32): void {
  arithmetic<f64>(rounds);
}

export function singles(rounds: i32): void {
  arithmetic<f32>(rounds);
}

export function shorts(rounds: i32): void {
  arithmetic<i32>(rounds);
}

export function stream(bytes: usize): void {
  let bits = i32x4.splat(0);
  for (let at: usize = 0; at < bytes; at += 64) {
    const low = v128.or(v128.load(at), v128.load(at, 16));
    bits = v128.or(bits, v128.or(low, v128.or(v128.load(at, 32), v128.load(at, 48))));
  }
  v128.store(112, bits);
}
