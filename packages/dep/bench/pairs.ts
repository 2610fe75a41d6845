import type { Edge, SparsePoints } from "@shoal/data";

/** An edge between every two unit rows that share a column, weighted by their cosine. */
export function cosineEdges({ indptr, indices, values, columns }: SparsePoints): Edge[] {
  const edges: Edge[] = [];
  const own = new Float64Array(columns);
  for (let a = 0; a + 1 < indptr.length; a++) {
    own.fill(0);
    for (let at = indptr[a]; at < indptr[a + 1]; at++) own[indices[at]] = values[at];
    for (let b = 0; b < a; b++) {
      let cosine = 0;
      for (let at = indptr[b]; at < indptr[b + 1]; at++) cosine += own[indices[at]] * values[at];
      if (cosine > 0) edges.push([a, b, cosine]);
    }
  }
  return edges;
}
