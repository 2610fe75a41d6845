// From the groups of a division to the labels and the tree that the caller gets.
import type { Clustering, Id } from "@shoal/data";
import { compact, inSlices, pace } from "@shoal/data/internal";
import type { RunOptions } from "@shoal/engine";
import { type Predictor, type Workspace, delivered } from "@shoal/engine/internal";
import type { SearchReport } from "@shoal/neighbours";
import { withNearestLabels } from "@shoal/neighbours/internal";
import type { Network } from "./input/affinities.js";
import type { Scope } from "./input/strays.js";
import type { Division, SplitRecord } from "./splitting/division.js";

export interface DepResult extends Clustering, Predictor, SearchReport {
  readonly ids?: readonly Id[];
  readonly tree: SplitTree;
  /** The number of connected components. */
  readonly components: number;
  /** Rounds of splitting and moving, and whether those and every eigenvector converged. */
  readonly iterations: number;
  readonly converged: boolean;
}

/** A split and its two sides, or at a leaf one of the result's clusters. */
export interface SplitTree {
  /** How many nodes end up below it. */
  readonly size: number;
  readonly cluster?: number;
  /** What the split gained when it was made, as a share of all positive dependence. */
  readonly gain?: number;
  readonly children?: [SplitTree, SplitTree];
}

/** Node i of the division is `nodes[i]`. */
export interface Outcome extends Pick<Scope, "nodes" | "strays"> {
  /** The sum of G's positive entries. */
  readonly positiveSum: number;
  /** Absent if no node has a link. */
  readonly division?: Pick<Division, "count" | "labels" | "splits" | "iterations" | "converged">;
}

/** `leaves[g]` is what became of group g. A split of which one side was emptied later is left out. */
function buildTree(splits: readonly SplitRecord[], leaves: (SplitTree | undefined)[]): SplitTree {
  const subtrees = [...leaves];
  for (const { group, heir, gain } of splits.toReversed()) {
    const [kept, parted] = [subtrees[group], subtrees[heir]];
    subtrees[group] =
      kept && parted
        ? { size: kept.size + parted.size, gain, children: [kept, parted] }
        : (kept ?? parted);
  }
  return subtrees[0] ?? { size: 0 };
}

/** `most` is the greatest number of clusters that the result may have. */
export async function resultOf(
  work: Workspace,
  { size, copies, ids, components, search, clustered }: Network,
  { nodes, strays, positiveSum, division }: Outcome,
  most: number,
  options: RunOptions,
): Promise<DepResult> {
  const { signal } = work;
  const { count = 0, iterations = 0, converged = true, labels = nodes } = division ?? {};
  const made = (division?.splits ?? []).map((split) => ({
    ...split,
    gain: split.gain / (positiveSum || 1),
  }));

  // Each stray gets a cluster, and the nodes with no links one more, as far as clusters are left. The rest
  // share the last of these, or else join the first cluster. Their part of the tree is balanced.
  const spare = count > 0 ? Math.min(most - count, strays.length + 1) : 0;
  const spareGroup = (rank: number): number =>
    spare > 0 ? made.length + 1 + Math.min(rank, spare - 1) : (labels[0] ?? 0);
  const splits = Array.from({ length: spare }, (_, rank) => ({
    group: rank > 0 ? spareGroup((rank - 1) >> 1) : 0,
    heir: spareGroup(rank),
    gain: 0,
  })).concat(made);
  const groups = new Int32Array(size).fill(spareGroup(strays.length));
  await inSlices(nodes.length, 2, signal, (start, end) => {
    for (let place = start; place < end; place++) groups[nodes[place]] = labels[place];
  });
  await inSlices(strays.length, 16, signal, (start, end) => {
    for (let rank = start; rank < end; rank++)
      for (const node of strays[rank]) groups[node] = spareGroup(rank);
  });
  // Equal points get the label of the first of them.
  for (let node = 0; copies && node < size; node++) groups[node] = groups[copies.twins[node]];

  await pace(signal);
  const labelling = compact(groups.slice(), splits.length + 1);
  const leaves: { size: number; cluster: number }[] = [];
  await inSlices(size, 4, signal, (start, end) => {
    for (let node = start; node < end; node++)
      (leaves[groups[node]] ??= { size: 0, cluster: labelling.labels[node] }).size++;
  });
  const result = {
    ...(await delivered(work, labelling)),
    ...(ids && { ids }),
    tree: buildTree(splits, leaves),
    components,
    ...(search && { search }),
    iterations,
    converged,
  };
  return withNearestLabels(result, work, clustered, labelling.labels, options);
}
