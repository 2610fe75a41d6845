import { inSlices } from "@shoal/data/internal";
import type { Edges } from "@shoal/neighbours/internal";
import { Clusters } from "./clusters.js";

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
  const count = lengths.length;
  const clusters = new Clusters(count + 1);
  const left = new Array<number>(count);
  const right = new Array<number>(count);
  const sizes = new Array<number>(count);
  const heights = new Array<number>(count);
  await inSlices(count, 16, signal, (start, end) => {
    for (let i = start; i < end; i++) {
      const a = clusters.find(sources[i]);
      const b = clusters.find(targets[i]);
      left[i] = Math.min(clusters.numberOf(a), clusters.numberOf(b));
      right[i] = Math.max(clusters.numberOf(a), clusters.numberOf(b));
      sizes[i] = clusters.sizeOf(a) + clusters.sizeOf(b);
      heights[i] = heightOf(lengths[i]);
      clusters.merge(a, b);
    }
  });
  return { left, right, heights, sizes };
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
