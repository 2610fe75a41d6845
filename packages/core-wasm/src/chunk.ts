import { CHUNK, CHUNK_WORDS } from "./generated/layouts.js";

/** A run of rows. `values`, `indptr` and `indices` are addresses; the last two are 0 if dense. */
export interface Chunk {
  start: number;
  rows: number;
  columns: number;
  single: boolean;
  values: number;
  indptr: number;
  indices: number;
}

/** The bytes after a sparse chunk's last value that must be readable. `sumLinks` loads and ignores them. */
export const SPARSE_PADDING = 24;

export function encodeChunk(chunk: Chunk): number[] {
  const words = new Array<number>(CHUNK_WORDS).fill(0);
  words[CHUNK.start] = chunk.start;
  words[CHUNK.rows] = chunk.rows;
  words[CHUNK.columns] = chunk.columns;
  words[CHUNK.single] = Number(chunk.single);
  words[CHUNK.values] = chunk.values;
  words[CHUNK.indptr] = chunk.indptr;
  words[CHUNK.indices] = chunk.indices;
  return words;
}

export interface RowShape {
  readonly columns: number;
  readonly sparse: boolean;
}
