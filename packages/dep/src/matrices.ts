// The two matrices that each split makes, in one pass each.
import { type Adjacency, inRowSlices, inSlices } from "@shoal/data/internal";

/** `places` has each member's place among them, and −1 for other nodes. */
export async function submatrix(
  matrix: Adjacency,
  members: Int32Array,
  places: Int32Array,
  signal: AbortSignal | undefined,
): Promise<Adjacency> {
  const capacity = members.reduce(
    (stored, node) => stored + matrix.indptr[node + 1] - matrix.indptr[node],
    0,
  );
  const indptr = new Int32Array(members.length + 1);
  const [indices, values] = [new Int32Array(capacity), new Float64Array(capacity)];
  await inSlices(members.length, 4 + (2 * capacity) / members.length, signal, (start, end) => {
    const { indptr: starts, indices: columns, values: entries } = matrix;
    for (let row = start, stored = indptr[start]; row < end; row++) {
      for (let at = starts[members[row]], last = starts[members[row] + 1]; at < last; at++) {
        const place = places[columns[at]];
        indices[stored] = place;
        values[stored] = entries[at];
        stored += 1 + (place >> 31);
      }
      indptr[row + 1] = stored;
    }
  });
  const stored = indptr[members.length];
  return {
    size: members.length,
    indptr,
    indices: indices.subarray(0, stored),
    values: values.subarray(0, stored),
  };
}

/** diag(factors)·(matrix − diag(rowSums))·diag(factors), for products: a row may name its diagonal twice. */
export async function scaledLaplacian(
  matrix: Adjacency,
  rowSums: Float64Array,
  factors: Float64Array,
  signal: AbortSignal | undefined,
): Promise<Adjacency> {
  const { size } = matrix;
  const indptr = matrix.indptr.map((start, row) => start + row);
  const [indices, values] = [new Int32Array(indptr[size]), new Float64Array(indptr[size])];
  await inRowSlices(matrix, signal, (start, end) => {
    const { indptr: starts, indices: columns, values: entries } = matrix;
    for (let row = start; row < end; row++) {
      const [factor, last] = [factors[row], starts[row + 1]];
      for (let at = starts[row]; at < last; at++) {
        indices[at + row] = columns[at];
        values[at + row] = factor * entries[at] * factors[columns[at]];
      }
      indices[last + row] = row;
      values[last + row] = -rowSums[row] * factor * factor;
    }
  });
  return { size, indptr, indices, values };
}
