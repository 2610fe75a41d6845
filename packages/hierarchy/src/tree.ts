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

/** Puts each merger's two numbers and its size in `records`. */
function mergeAlong(
  sources: Int32Array,
  targets: Int32Array,
  clusters: Clusters,
  records: Int32Array,
  start: number,
  end: number,
): void {
  for (let i = start; i < end; i++) {
    const a = clusters.find(sources[i]);
    const b = clusters.find(targets[i]);
    records[3 * i] = Math.min(clusters.numberOf(a), clusters.numberOf(b));
    records[3 * i + 1] = Math.max(clusters.numberOf(a), clusters.numberOf(b));
    records[3 * i + 2] = clusters.sizeOf(a) + clusters.sizeOf(b);
    clusters.merge(a, b);
  }
}

/** The tree in which merger i joins the clusters of edge i's ends, at `heightOf` its length. */
export async function treeOf(
  { sources, targets, lengths }: Edges,
  heightOf: (length: number) => number,
  signal: AbortSignal | undefined,
): Promise<MergeTree> {
  const count = lengths.length;
  const clusters = new Clusters(count + 1);
  const records = new Int32Array(3 * count);
  const [left, right, heights, sizes] = [0, 1, 2, 3].map(() => new Array<number>(count));
  await inSlices(count, 16, signal, (start, end) => {
    mergeAlong(sources, targets, clusters, records, start, end);
    for (let i = start; i < end; i++) {
      left[i] = records[3 * i];
      right[i] = records[3 * i + 1];
      sizes[i] = records[3 * i + 2];
      heights[i] = heightOf(lengths[i]);
    }
  });
  return { left, right, heights, sizes };
}
