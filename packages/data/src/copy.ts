import { inSlices, pace } from "./pace.js";
import type { NumberArray } from "./types.js";

/** Fewer bytes than this are not worth any trick. */
const SHORT = 4096;

function bytesOf(array: NumberArray): Buffer {
  return Buffer.from(array.buffer, array.byteOffset, array.byteLength);
}

/** `target.set(source)` for arrays of one type, at the speed of memcpy even in shared memory. */
export function copyArray<T extends NumberArray>(target: T, source: T): void {
  if (source.byteLength < SHORT) return target.set(source);
  // V8's `set` moves shared memory one word at a time. Filling a buffer with a buffer does not.
  Buffer.from(target.buffer, target.byteOffset, source.byteLength).fill(bytesOf(source));
}

/** Copies the bytes of `source` to the start of `target`, leaving the event loop free. */
export async function copyInSlices(
  target: NumberArray,
  source: NumberArray,
  signal?: AbortSignal,
): Promise<void> {
  if (source.byteLength < SHORT && target.constructor === source.constructor) {
    await pace(signal);
    return target.set(source);
  }
  const [to, from] = [bytesOf(target), bytesOf(source)];
  return inSlices(Math.ceil(from.length / 8), 1, signal, (start, end) => {
    copyArray(to.subarray(8 * start), from.subarray(8 * start, 8 * end));
  });
}
