// How well a division describes a graph, under a degree-corrected planted partition model. Maximising
// modularity fits that model, whose rates of links within and between clusters imply a resolution (Newman, 2016).
import type { Communities, Network } from "@shoal/leiden/internal";
import { dot, total } from "@shoal/linalg/internal";
import { totalsOf } from "../divisions/members.js";

export interface Description {
  /** How many nats shorter the graph and the labels are to describe than the graph as one cluster. */
  readonly saving: number;
  /** The resolution that the two rates imply, or NaN if there is only one rate. */
  readonly implied: number;
}

const timesLog = (share: number, rate: number): number => (share > 0 ? share * Math.log(rate) : 0);

/** The graph counts as this many `edges` of equal weight, so the unit of its weights is of no account. */
export function describe(
  { size, weight }: Pick<Network, "size" | "weight">,
  edges: number,
  found: Pick<Communities, "labels" | "k" | "inside" | "totals">,
): Description {
  const { inside, totals } = found;
  const observed = Math.min(1, total(inside) / weight);
  const expected = dot(totals, totals) / weight ** 2;
  if (!(observed > expected)) return { saving: 0, implied: NaN };
  const [within, between] = [observed / expected, (1 - observed) / (1 - expected)];

  // Each cluster has its own rate, since one for all would favour clusters of equal size. The labels cost
  // their entropy, and each cluster's share of the nodes half a logarithm, as in the BIC.
  let saving = edges * timesLog(1 - observed, between) + Math.log(size) / 2;
  totalsOf(found).forEach((count, cluster) => {
    if (totals[cluster] === 0) return;
    const share = inside[cluster] / weight;
    saving += edges * timesLog(share, share / (totals[cluster] / weight) ** 2);
    saving += timesLog(count, count / size) - Math.log(size) / 2;
  });
  return { saving, implied: (within - between) / Math.log(within / between) };
}
