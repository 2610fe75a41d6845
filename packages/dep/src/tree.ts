/** A split and its two sides, or at a leaf one of the result's clusters. */
export interface SplitTree {
  /** How many nodes end up below it. */
  readonly size: number;
  readonly cluster?: number;
  /** What the split gained when it was made, as a share of all positive dependence. */
  readonly gain?: number;
  readonly children?: [SplitTree, SplitTree];
}

/** Group `heir` was split off from group `group`. */
export interface SplitRecord {
  readonly group: number;
  readonly heir: number;
  readonly gain: number;
}

/** `leaves[g]` is what became of group g. A split of which one side was emptied later is left out. */
export function buildTree(
  splits: readonly SplitRecord[],
  leaves: (SplitTree | undefined)[],
): SplitTree {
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
