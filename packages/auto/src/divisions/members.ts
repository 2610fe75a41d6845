// Who is in which cluster.
import { type Labelling, orderByCode } from "@shoal/data/internal";

/** The number of nodes in each cluster, or the sum of their values. */
export function totalsOf({ labels, k }: Labelling, values?: ArrayLike<number>): Float64Array {
  const totals = new Float64Array(k);
  for (let node = 0; node < labels.length; node++) totals[labels[node]] += values?.[node] ?? 1;
  return totals;
}

/** The nodes of each cluster, ascending. */
export function membersOf(division: Labelling): Int32Array[] {
  const sizes = Array.from(totalsOf(division));
  const order = orderByCode({ codes: division.labels, sizes });
  let end = 0;
  return sizes.map((size) => order.subarray(end, (end += size)));
}

export function undivided(size: number): Labelling {
  return { labels: new Int32Array(size), k: 1 };
}

/** Up to `most` of the members, evenly spaced. */
export function spaced(members: Int32Array, most: number): Int32Array {
  if (members.length <= most) return members;
  return new Int32Array(most).map((_, i) => members[Math.floor((i * members.length) / most)]);
}
