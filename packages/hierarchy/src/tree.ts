import { inSlices, sequence } from "@shoal/data/internal";
import { DisjointSets } from "@shoal/graph/internal";
import type { Edges } from "@shoal/neighbours/internal";

/**
 * The n − 1 mergers of n rows in order, as the four columns of SciPy's linkage matrix. Numbers below n are
 * rows, and n + i is the cluster that merger i made. It is plain data, so JSON keeps all of it.
 */
export interface MergeTree {
  /** The lower and the higher number of the two that merge. */
  readonly left: number[];
  readonly right: number[];
  /** They never fall. */
  readonly heights: number[];
  /** The rows in the merged cluster. */
  readonly sizes: number[];
}

/** The tree in which merger i joins the clusters of edge i's ends, at `heightOf` its length. */
export async function treeOf(
  { sources, targets, lengths }: Edges,
  heightOf: (length: number) => number,
  signal: AbortSignal | undefined,
): Promise<MergeTree> {
  const rows = lengths.length + 1;
  const sets = new DisjointSets(rows);
  const nodes = sequence(rows);
  const tree: MergeTree = { left: [], right: [], heights: [], sizes: [] };
  const sizeOf = (node: number): number => (node < rows ? 1 : tree.sizes[node - rows]);
  await inSlices(lengths.length, 32, signal, (start, end) => {
    for (let i = start; i < end; i++) {
      const a = sets.find(sources[i]);
      const b = sets.find(targets[i]);
      tree.left.push(Math.min(nodes[a], nodes[b]));
      tree.right.push(Math.max(nodes[a], nodes[b]));
      tree.heights.push(heightOf(lengths[i]));
      tree.sizes.push(sizeOf(nodes[a]) + sizeOf(nodes[b]));
      sets.join(a, b);
      nodes[Math.min(a, b)] = rows + i;
    }
  });
  return tree;
}

/** The edges in the given order. */
export async function reordered(
  edges: Edges,
  order: Int32Array,
  signal: AbortSignal | undefined,
): Promise<Edges> {
  const [sources, targets] = [new Int32Array(order.length), new Int32Array(order.length)];
  const lengths = new Float64Array(order.length);
  await inSlices(order.length, 8, signal, (start, end) => {
    for (let i = start; i < end; i++) {
      sources[i] = edges.sources[order[i]];
      targets[i] = edges.targets[order[i]];
      lengths[i] = edges.lengths[order[i]];
    }
  });
  return { sources, targets, lengths };
}
