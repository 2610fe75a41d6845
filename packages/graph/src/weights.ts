// Degrees, and graphs with rescaled weights.
import { type Adjacency, inRowSlices } from "@shoal/data/internal";
import { RowBuilder } from "./row-builder.js";

export async function degreesOf(
  graph: Adjacency,
  signal: AbortSignal | undefined,
): Promise<Float64Array> {
  const { indptr, values } = graph;
  const degrees = new Float64Array(graph.size);
  await inRowSlices(graph, signal, (start, end) => {
    for (let node = start; node < end; node++) {
      let degree = 0;
      for (let at = indptr[node], last = indptr[node + 1]; at < last; at++) degree += values[at];
      degrees[node] = degree;
    }
  });
  return degrees;
}

/** diag(factors)·graph·diag(factors) */
export async function scaleGraph(
  graph: Adjacency,
  factors: Float64Array,
  signal: AbortSignal | undefined,
): Promise<Adjacency> {
  const { indptr, indices } = graph;
  const values = new Float64Array(graph.values.length);
  await inRowSlices(graph, signal, (start, end) => {
    for (let node = start; node < end; node++) {
      for (let at = indptr[node]; at < indptr[node + 1]; at++) {
        values[at] = graph.values[at] * factors[node] * factors[indices[at]];
      }
    }
  });
  return { ...graph, values };
}

/** The factors that turn W into D^-½·W·D^-½, times each node's `damping`. */
export function normalisingFactors(degrees: Float64Array, damping?: Float64Array): Float64Array {
  return degrees.map((degree, node) =>
    degree > 0 ? Math.sqrt((damping?.[node] ?? 1) / degree) : 0,
  );
}

/** graph + diag(diagonal) */
export async function withDiagonal(
  graph: Adjacency,
  diagonal: Float64Array,
  signal: AbortSignal | undefined,
): Promise<Adjacency> {
  const { size, indptr, indices, values } = graph;
  const builder = new RowBuilder(size, values.length + size);
  await inRowSlices(graph, signal, (start, end) => {
    for (let node = start; node < end; node++) {
      for (let at = indptr[node]; at < indptr[node + 1]; at++) builder.add(indices[at], values[at]);
      builder.add(node, diagonal[node]);
      builder.endRow();
    }
  });
  return builder.finish();
}
