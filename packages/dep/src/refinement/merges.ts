import { inSlices } from "@shoal/data/internal";
import { dependenceBetween, entriesAt, labelsInUse } from "../operator/dependence.js";
import { byDescendingKey } from "../ranking.js";
import type { Division } from "../splitting/division.js";

/** Merges are sought among at most this many groups, as their table is quadratic. */
const MOST_MERGED = 2000;

/**
 * Relabels pairs of groups that do better as one, the best pair first and each group at most once. This
 * mends a community that an early bisection cut in two.
 */
export async function mergeGroups({
  dependence,
  labels,
  groups,
  limits,
  signal,
}: Division): Promise<void> {
  const k = groups.length;
  let mergesLeft = labelsInUse(labels, k).length - limits.least;
  if (k > MOST_MERGED || mergesLeft <= 0) return;
  const between = await dependenceBetween(dependence, labels, k, signal);
  const pairs: number[] = [];
  await inSlices(k, k, signal, (start, end) => {
    for (let b = start; b < end; b++)
      for (let a = 0; a < b; a++) if (between[b * k + a] > 0) pairs.push(b * k + a);
  });
  const mergedInto = new Int32Array(k).fill(-1);
  for (const at of await byDescendingKey(pairs, between, signal)) {
    const a = at % k;
    const b = Math.floor(at / k);
    if (mergedInto[a] < 0 && mergedInto[b] < 0 && mergesLeft-- > 0)
      mergedInto[a] = mergedInto[b] = a;
  }
  entriesAt(
    mergedInto.map((target, group) => (target < 0 ? group : target)),
    labels,
    labels,
  );
}
