// How well a division describes a graph, under a degree-corrected planted partition model. Maximising
// modularity fits that model, whose rates of links within and between clusters imply a resolution (Newman, 2016).
import { clusterCost, savingBetween, savingWithin } from "@shoal/graph/internal";
import type { Communities, Network } from "@shoal/leiden/internal";
import { dot, total } from "@shoal/linalg/internal";
import { totalsOf } from "../divisions/members.js";

export interface Description {
  /** How many nats shorter the graph and the labels are to describe than the graph as one cluster. */
  readonly saving: number;
  /** The resolution that the two rates imply, or NaN if there is only one rate. */
  readonly implied: number;
}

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

  const graph = { size, edges };
  let saving = savingBetween(graph, observed, expected) + clusterCost(graph);
  totalsOf(found).forEach((count, cluster) => {
    if (totals[cluster] === 0) return;
    saving += savingWithin(graph, count, totals[cluster] / weight, inside[cluster] / weight);
    saving -= clusterCost(graph);
  });
  return { saving, implied: (within - between) / Math.log(within / between) };
}
