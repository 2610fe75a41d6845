// Rows on the driver, on their way to or from the partitions.
import { type RowSource, type RowStorage, inSlices } from "@shoal/data/internal";
import type { Span } from "./layout.js";
import type { Block, Shape } from "./protocol.js";

export const shapeOf = ({ rows, columns, single, sparse, stored }: Shape): Shape => ({
  rows,
  columns,
  single,
  sparse,
  stored,
});

export function denseShape(rows: number, columns: number): Shape {
  return { rows, columns, single: false, sparse: false, stored: rows * columns };
}

/** Unless it is given, `stored` is for the partitions to count. */
export function sparseShape(rows: number, columns: number, stored = 0): Shape {
  return { rows, columns, single: false, sparse: true, stored };
}

function emptyBlock(shape: Shape): Block {
  const { rows, stored, single, sparse } = shape;
  const structure = sparse && { indptr: new Int32Array(rows + 1), indices: new Int32Array(stored) };
  return {
    ...shapeOf(shape),
    storage: { values: new (single ? Float32Array : Float64Array)(stored), ...structure },
  };
}

export async function blockOf(source: RowSource, signal: AbortSignal | undefined): Promise<Block> {
  const block = emptyBlock(source);
  await inSlices(source.rows, 1 + source.stored / source.rows, signal, (start, end) =>
    source.copy(block.storage, start, end),
  );
  return block;
}

export function sliceBlock(
  { storage: { values, indptr, indices }, ...shape }: Block,
  { first, end }: Span,
): Block {
  const [from, to] = [first, end].map((row) => indptr?.[row] ?? row * shape.columns);
  const storage = {
    values: values.subarray(from, to),
    indices: indices?.subarray(from, to),
    indptr: indptr?.subarray(first, end + 1).map((at) => at - from),
  };
  return { ...shape, rows: end - first, stored: to - from, storage };
}

export function joinParts(shape: Shape, parts: readonly RowStorage[]): Block {
  const block = emptyBlock(shape);
  const { storage } = block;
  let [row, stored] = [0, 0];
  for (const { values, indptr, indices } of parts) {
    storage.values.set(values, stored);
    if (indptr && indices) {
      storage.indices?.set(indices, stored);
      storage.indptr?.set(
        indptr.map((at) => at + stored),
        row,
      );
      row += indptr.length - 1;
    }
    stored += values.length;
  }
  return block;
}
