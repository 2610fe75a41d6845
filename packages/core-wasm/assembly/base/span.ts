/** A typed pointer into memory that the caller owns. Only the checked build tests its bounds. */
@unmanaged
export class Span<T> {
  [key: number]: T;

  @inline
  get address(): usize {
    return changetype<usize>(this);
  }

  /** False for an optional argument that the caller left out. */
  @inline
  get given(): bool {
    return this.address != 0;
  }

  @inline
  @operator("[]")
  get(index: i32): T {
    return load<T>(this.from(index).address);
  }

  @inline
  @operator("[]=")
  set(index: i32, value: T): void {
    store<T>(this.from(index).address, value);
  }

  /** The span that starts `index` elements further on. */
  @inline
  from(index: i32): Span<T> {
    return changetype<Span<T>>(this.address + (usize(index) << alignof<T>()));
  }

  @inline
  as<U>(): Span<U> {
    return changetype<Span<U>>(this);
  }

  @inline
  vector(index: i32): v128 {
    return v128.load(this.from(index).address);
  }

  @inline
  setVector(index: i32, value: v128): void {
    v128.store(this.from(index).address, value);
  }

  /** One element in every lane. */
  @inline
  splat(index: i32): v128 {
    return v128.load_splat<T>(this.from(index).address);
  }

  /** Two floats of either width, as f64x2. */
  @inline
  pair(index: i32): v128 {
    if (sizeof<T>() == 8) return this.vector(index);
    return f64x2.promote_low_f32x4(v128.load64_zero(this.from(index).address));
  }

  @inline
  clear(count: i32): void {
    memory.fill(this.address, 0, usize(count) << alignof<T>());
  }
}

export function sumLanes(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** sum + (a − b)², on f64x2. */
export function addSquare(sum: v128, a: v128, b: v128): v128 {
  const gap = f64x2.sub(a, b);
  return f64x2.add(sum, f64x2.mul(gap, gap));
}

/** The sums of the lanes of four i32x4. */
export function sumEach(a: v128, b: v128, c: v128, d: v128): v128 {
  const ab = i32x4.add(i32x4.shuffle(a, b, 0, 4, 1, 5), i32x4.shuffle(a, b, 2, 6, 3, 7));
  const cd = i32x4.add(i32x4.shuffle(c, d, 0, 4, 1, 5), i32x4.shuffle(c, d, 2, 6, 3, 7));
  return i32x4.add(i64x2.shuffle(ab, cd, 0, 2), i64x2.shuffle(ab, cd, 1, 3));
}
