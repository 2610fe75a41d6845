import { type Adjacency, inRowSlices, inSlices } from "@shoal/data/internal";
import { DisjointSets } from "./disjoint-sets.js";
import { ResidentAdjacency } from "./resident-adjacency.js";

export interface Components {
  /** Each node's component, numbered in order of their first nodes. */
  readonly of: Int32Array;
  readonly sizes: number[];
}

/** For each node, the least node of its component. */
async function rootsOf(graph: Adjacency, signal: AbortSignal | undefined): Promise<Int32Array> {
  const { indptr, indices } = graph;
  const sets = new DisjointSets(graph.size);
  await inRowSlices(graph, signal, (start, end) => {
    for (let node = start; node < end; node++) {
      let root = sets.find(node);
      for (let at = indptr[node], last = indptr[node + 1]; at < last; at++) {
        const other = sets.find(indices[at]);
        if (other === root) continue;
        sets.join(root, other);
        root = Math.min(root, other);
      }
    }
  });
  return sets.findAll();
}

/** By union-find. The links of a resident graph stay in the engine. */
export async function connectedComponents(
  graph: Adjacency | ResidentAdjacency,
  signal: AbortSignal | undefined,
): Promise<Components> {
  const roots = await (graph instanceof ResidentAdjacency ? graph.roots() : rootsOf(graph, signal));
  const of = new Int32Array(graph.size);
  const sizes: number[] = [];
  await inSlices(graph.size, 4, signal, (start, end) => {
    for (let node = start; node < end; node++) {
      of[node] = roots[node] === node ? sizes.push(0) - 1 : of[roots[node]];
      sizes[of[node]]++;
    }
  });
  return { of, sizes };
}
