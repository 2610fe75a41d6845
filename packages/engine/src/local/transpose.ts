import { type RowStorage, inSlices } from "@shoal/data/internal";
import type { Rows } from "../workspace.js";

export async function transposeInto(
  target: Required<RowStorage>,
  { values, indptr, indices }: RowStorage,
  { rows, columns, rowLength }: Rows,
  signal: AbortSignal,
): Promise<void> {
  const eachEntry = (visit: (row: number, column: number, at: number) => void): Promise<void> =>
    inSlices(rows, 8 * (rowLength + 1), signal, (start, end) => {
      for (let row = start; row < end; row++) {
        const [first, last] = indptr
          ? [indptr[row], indptr[row + 1]]
          : [row * columns, (row + 1) * columns];
        for (let at = first; at < last; at++) visit(row, indices ? indices[at] : at - first, at);
      }
    });
  const next = new Int32Array(columns + 1);
  await eachEntry((_, column) => next[column + 1]++);
  for (let column = 0; column < columns; column++) next[column + 1] += next[column];
  target.indptr.set(next);
  await eachEntry((row, column, at) => {
    target.indices[next[column]] = row;
    target.values[next[column]++] = values[at];
  });
}
