import { Chunk } from "../base/chunk";
import { Span } from "../base/span";

/** Writes a row of any layout times `scale` as `length` f64, with zeros after its last column. */
export function writeDenseRow(
  chunk: Chunk,
  row: i32,
  scale: f64,
  target: Span<f64>,
  length: i32,
): void {
  const first = chunk.offset(row);
  const columns = chunk.columns;
  if (chunk.sparse) {
    target.clear(length);
    for (let at = first, end = chunk.offset(row + 1); at < end; at++) {
      target[chunk.indices[at]] += scale * chunk.valueAt(at);
    }
    return;
  }
  if (chunk.single) {
    const values = chunk.values<f32>().from(first);
    for (let j = 0; j < columns; j++) target[j] = scale * f64(values[j]);
  } else {
    const values = chunk.values<f64>().from(first);
    for (let j = 0; j < columns; j++) target[j] = scale * values[j];
  }
  for (let j = columns; j < length; j++) target[j] = 0;
}
