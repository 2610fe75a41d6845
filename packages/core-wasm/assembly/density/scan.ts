// A range search of wide rows that keeps no lists.
import { Chunk } from "../base/chunk";
import { TILE, nextTileDistances, tileResults } from "../base/distances";
import { Span } from "../base/span";

/**
 * Shows each row a batch of k references, which have a value each. For a row that is `wanted`, the values
 * of those within reach are added to its result, or with `least` the least is kept, where −1 is above all.
 * Scratch: `tileScratchBytes`.
 */
export function scanWithin(
  chunk: Chunk,
  references: Span<f64>,
  k: i32,
  values: Span<i32>,
  reach: f64,
  least: i32,
  wanted: Span<i32>,
  results: Span<i32>,
  scratch: Span<i32>,
): void {
  const distances = tileResults(scratch);
  for (let first = 0; first < chunk.rows; first += TILE) {
    const end = min(chunk.rows, first + TILE);
    let isWanted = 0;
    for (let row = first; row < end; row++) isWanted |= wanted[row];
    if (isWanted == 0) continue;
    nextTileDistances(chunk, first, references, k, scratch);
    for (let row = first; row < end; row++) {
      for (let c = 0; c < k && wanted[row] != 0; c++) {
        if (distances[c * TILE + row - first] > reach) continue;
        results[row] = least
          ? i32(min(u32(results[row]), u32(values[c])))
          : results[row] + values[c];
      }
    }
  }
}
