// How much memory to give the kernels. The checked build shows a size that is too small.
import type { RowShape } from "./chunk.js";
import { boundCount, screenScratchWords } from "./generated/layouts.js";

/** Scratch bytes for a kernel that measures rows against k centroids. */
export function tileScratchBytes(k: number, { columns, sparse }: RowShape): number {
  return 4096 + 64 * k + (sparse ? 0 : (136 + 4 * k) * columns);
}

/** The i32 words that hold the u16 bounds of a row to k centroids, for `assignScreened`. */
export function boundWords(k: number): number {
  return boundCount(k) / 2;
}

export function summaryScratchBytes(rows: number, q: number, columns: number): number {
  return 20 * rows + 8 * q * (columns + 1);
}

/** How many rows to send as one batch of references, so that they stay in the second-level cache. */
export function referenceBatch(columns: number): number {
  return Math.max(8, Math.min(512, Math.floor(2 ** 17 / columns)));
}

/** Scratch bytes for a search among wide rows: the screen's sheet, the search's state and one row. */
export function wideScratchBytes(columns: number): number {
  return 4 * screenScratchWords(columns) + 48 + 8 * columns;
}
