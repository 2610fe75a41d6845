// From the groups of a division to the labels and the tree that the caller gets.
import type { Clustering, Id } from "@shoal/data";
import { compact, inSlices, pace } from "@shoal/data/internal";
import { type Workspace, delivered } from "@shoal/engine/internal";
import type { Network } from "./input/affinities.js";
import type { Division, SplitRecord } from "./splitting/division.js";

export interface DepResult extends Clustering {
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

export interface Outcome {
  /** The nodes that have links. Node i of the division is `linked[i]`. */
  readonly linked: Int32Array;
  /** The sum of G's positive entries. */
  readonly positiveSum: number;
  /** Absent if no node has a link. */
  readonly division?: Division;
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
  { size, twins, ids, components }: Network,
  { linked, positiveSum, division }: Outcome,
  most: number,
): Promise<DepResult> {
  const { signal } = work;
  const { count = 0, iterations = 0, converged = true, labels = linked } = division ?? {};
  const splits = (division?.splits ?? []).map((split) => ({
    ...split,
    gain: split.gain / (positiveSum || 1),
  }));

  // Nodes with no links form one cluster if another is allowed, and otherwise join the first.
  const hasRoom = count > 0 && count < most;
  const unlinked = hasRoom ? splits.length + 1 : (labels[0] ?? 0);
  if (hasRoom) splits.unshift({ group: 0, heir: unlinked, gain: 0 });
  const groups = new Int32Array(size).fill(unlinked);
  await inSlices(linked.length, 2, signal, (start, end) => {
    for (let place = start; place < end; place++) groups[linked[place]] = labels[place];
  });
  // Equal points get the label of the first of them.
  for (let node = 0; twins && node < size; node++) groups[node] = groups[twins[node]];

  await pace(signal);
  const labelling = compact(groups.slice(), splits.length + 1);
  const leaves: { size: number; cluster: number }[] = [];
  await inSlices(size, 4, signal, (start, end) => {
    for (let node = start; node < end; node++)
      (leaves[groups[node]] ??= { size: 0, cluster: labelling.labels[node] }).size++;
  });
  return {
    ...(await delivered(work, labelling)),
    ...(ids && { ids }),
    tree: buildTree(splits, leaves),
    components,
    iterations,
    converged,
  };
}
