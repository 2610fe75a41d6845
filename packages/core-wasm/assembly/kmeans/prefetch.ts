import { Span } from "../base/span";

/**
 * Reads each cache line of the listed records, which are `bytes` long and a multiple of 4. WebAssembly
 * has no prefetch, but in so short a loop many misses overlap, where the work on each record would
 * wait for them in turn. The list's next entry is overwritten, so that the reads are not optimised away.
 */
export function prefetch(records: usize, bytes: i32, list: Span<i32>, count: i32): void {
  let seen = 0;
  for (let i = 0; i < count; i++) {
    let at = records + usize(list[i]) * usize(bytes);
    const last = at + usize(bytes - 4);
    for (; at < last; at += 64) seen ^= load<i32>(at);
    seen ^= load<i32>(last);
  }
  list[count] = seen;
}
