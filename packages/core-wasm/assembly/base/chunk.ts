import { CHUNK } from "./layout";
import { Span } from "./span";

/** Rows handled together, so that a kernel's phases find them in the cache. */
export const BLOCK: i32 = 256;

/**
 * The first argument of every kernel: a run of rows. Row numbers in a kernel count from the start of
 * the chunk, and per-row arguments point at its first row.
 */
@unmanaged
export class Chunk {
  @inline
  private word(position: i32): i32 {
    return changetype<Span<i32>>(this)[position];
  }

  /** The number of the first row in the whole dataset. */
  @inline
  get start(): i32 {
    return this.word(CHUNK.start);
  }

  @inline
  get rows(): i32 {
    return this.word(CHUNK.rows);
  }

  @inline
  get columns(): i32 {
    return this.word(CHUNK.columns);
  }

  /** Whether the values are f32. */
  @inline
  get single(): i32 {
    return this.word(CHUNK.single);
  }

  @inline
  get sparse(): bool {
    return this.word(CHUNK.indptr) != 0;
  }

  /** Sparse row r is `indices` and `values` from `indptr[r]` up to `indptr[r + 1]`. */
  @inline
  get indptr(): Span<i32> {
    return changetype<Span<i32>>(this.word(CHUNK.indptr));
  }

  @inline
  get indices(): Span<i32> {
    return changetype<Span<i32>>(this.word(CHUNK.indices));
  }

  @inline
  values<T>(): Span<T> {
    return changetype<Span<T>>(this.word(CHUNK.values));
  }

  /** One stored value, for loops that are not hot enough to be compiled for each type. */
  @inline
  valueAt(at: i32): f64 {
    return this.single ? f64(this.values<f32>()[at]) : this.values<f64>()[at];
  }

  /** Where a row's stored values begin, in either layout. */
  @inline
  offset(row: i32): i32 {
    return this.sparse ? this.indptr[row] : row * this.columns;
  }
}

/** Lists the rows of [first, end) whose entry in `owners` is `owner`, or all if none is given. */
export function listRows(
  first: i32,
  end: i32,
  owners: Span<i32>,
  owner: i32,
  list: Span<i32>,
): i32 {
  let count = 0;
  if (owners.given) {
    for (let row = first; row < end; row++) {
      list[count] = row;
      count += i32(owners[row] == owner);
    }
    return count;
  }
  let rows = i32x4.add(i32x4.splat(first), i32x4(0, 1, 2, 3));
  for (; count < end - first; count += 4) {
    list.setVector(count, rows);
    rows = i32x4.add(rows, i32x4.splat(4));
  }
  return end - first;
}

/** Repeats the last entry up to a multiple of `width` (a power of 2), so that tiles need no tail code. */
export function padList(list: Span<i32>, count: i32, width: i32): void {
  for (let i = count; (i & (width - 1)) != 0; i++) list[i] = list[count - 1];
}
