// Kernels that copy chosen rows out of an engine, in the form in which it stores them.
import { Chunk } from "../base/chunk";
import { Span } from "../base/span";

/**
 * Counts in `singles` the chunks whose values are f32, and gives each row's number of stored values.
 * @optional lengths
 */
export function describeStorage(chunk: Chunk, lengths: Span<i32>, singles: Span<f64>): void {
  singles[0] += chunk.single;
  for (let row = 0; lengths.given && row < chunk.rows; row++)
    lengths[row] = chunk.offset(row + 1) - chunk.offset(row);
}

/** Writes the entries of the sparse rows that are `picked` one after another, each as its column and value. */
export function listEntries(chunk: Chunk, picked: Span<i32>, entries: Span<f64>): void {
  for (let row = 0, to = 0; row < chunk.rows; row++) {
    if (!picked[row]) continue;
    for (let at = chunk.indptr[row]; at < chunk.indptr[row + 1]; at++) {
      entries[to++] = chunk.indices[at];
      entries[to++] = chunk.valueAt(at);
    }
  }
}
