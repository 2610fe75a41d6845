// The distances of all pairs among n points. Row i holds those to the ⌊n / 2⌋ points that follow it,
// going round from the last to the first, so that all rows are equally long.
import { Chunk } from "../base/chunk";
import { fromExpansion } from "../base/distances";
import { Span } from "../base/span";
import { PAIR_FORM, tiledAt } from "./layout";
import { tileSquares } from "./tiles";

/** Where the distance of two different points lies. */
export function pairAt(a: i32, b: i32, size: i32): i32 {
  const width = size >> 1;
  const low = min(a, b);
  const high = max(a, b);
  const gap = high - low;
  return select(low * width + gap, high * width + size - gap, gap <= width) - 1;
}

function inForm(square: f64, form: i32): f64 {
  if (form == PAIR_FORM.squared) return square;
  return form == PAIR_FORM.plain ? sqrt(square) : Math.asin(min(1, sqrt(square) / 2));
}

/** Fills the chunk's rows of the matrix, from all `size` points in tiles. Scratch: 64 bytes. */
export function densePairDistances(
  chunk: Chunk,
  tiles: Span<f64>,
  size: i32,
  columns: i32,
  form: i32,
  distances: Span<f64>,
  scratch: Span<f64>,
): void {
  const width = size >> 1;
  const none = f64x2.splat(0);
  for (let row = 0; row < chunk.rows; row++) {
    const point = tiles.from(tiledAt(chunk.start + row, 0, columns));
    const out = distances.from(row * width);
    for (let done = 0; done < width;) {
      const other = (chunk.start + row + 1 + done) % size;
      const tile = tiles.from((other & ~7) * columns);
      tileSquares(point, tile, columns, changetype<Span<f64>>(0), none, none, scratch);
      const count = min(8 - (other & 7), min(size - other, width - done));
      for (let i = 0; i < count; i++) out[done++] = inForm(scratch[(other & 7) + i], form);
    }
  }
}

/** The same for `size` `members` of sparse rows, whose values are f32 if `single`. Scratch: 8 × columns bytes. */
export function sparsePairDistances(
  chunk: Chunk,
  indptr: Span<i32>,
  indices: Span<i32>,
  values: Span<f64>,
  single: i32,
  members: Span<i32>,
  size: i32,
  columns: i32,
  form: i32,
  distances: Span<f64>,
  scratch: Span<f64>,
): void {
  const width = size >> 1;
  scratch.clear(columns);
  for (let row = 0; row < chunk.rows; row++) {
    const own = members[chunk.start + row];
    let ownNorm: f64 = 0;
    for (let at = indptr[own]; at < indptr[own + 1]; at++) {
      const value = single ? f64(values.as<f32>()[at]) : values[at];
      scratch[indices[at]] = value;
      ownNorm += value * value;
    }
    for (let done = 0; done < width; done++) {
      const other = members[(chunk.start + row + 1 + done) % size];
      let norm: f64 = 0;
      let dot: f64 = 0;
      for (let at = indptr[other], end = indptr[other + 1]; at < end; at++) {
        const value = single ? f64(values.as<f32>()[at]) : values[at];
        norm += value * value;
        dot += value * scratch[indices[at]];
      }
      distances[row * width + done] = inForm(fromExpansion(ownNorm + norm, dot), form);
    }
    for (let at = indptr[own]; at < indptr[own + 1]; at++) scratch[indices[at]] = 0;
  }
}
