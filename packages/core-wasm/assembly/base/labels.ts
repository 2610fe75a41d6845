import { Chunk } from "./chunk";
import { Span } from "./span";

export function fillLabels(chunk: Chunk, labels: Span<i32>, label: i32): void {
  for (let row = 0; row < chunk.rows; row++) labels[row] = label;
}

/**
 * labels = names[labels]. If `weights` is given, rows of weight 0 get `fallback`.
 * @optional weights
 */
export function renameLabels(
  chunk: Chunk,
  labels: Span<i32>,
  names: Span<i32>,
  weights: Span<f64>,
  fallback: i32,
): void {
  for (let row = 0; row < chunk.rows; row++) {
    labels[row] = weights.given && weights[row] == 0 ? fallback : names[labels[row]];
  }
}

/** Hands the rows of `owner` whose side is 1 over to `heir`. */
export function divideOwner(
  chunk: Chunk,
  owners: Span<i32>,
  owner: i32,
  sides: Span<i32>,
  heir: i32,
): void {
  for (let row = 0; row < chunk.rows; row++) {
    if (owners[row] == owner && sides[row] == 1) owners[row] = heir;
  }
}
