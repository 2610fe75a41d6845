// How briefly a degree-corrected planted partition model describes a graph and its labels, in nats. Each
// cluster has its own rate of links, since one rate for all would favour clusters of equal size. The labels
// cost their entropy, and each cluster's share of the nodes half a logarithm, as in the BIC.

/** The graph counts as this many `edges` of equal weight, so the unit of its weights is of no account. */
export interface GraphSize {
  readonly size: number;
  readonly edges: number;
}

/** x · ln y, which is 0 where x is. */
export const timesLog = (x: number, y: number): number => (x > 0 ? x * Math.log(y) : 0);

/** What a cluster saves, given its nodes, its share of the degrees, and the share of the weight within it. */
export function savingWithin(
  { size, edges }: GraphSize,
  nodes: number,
  mass: number,
  share: number,
): number {
  return edges * timesLog(share, share / mass ** 2) + timesLog(nodes, nodes / size);
}

/** What the links between clusters save, given the share of the weight within clusters, and that by chance. */
export function savingBetween({ edges }: GraphSize, observed: number, expected: number): number {
  return expected < 1 ? edges * timesLog(1 - observed, (1 - observed) / (1 - expected)) : 0;
}

/** What each cluster after the first costs. */
export const clusterCost = ({ size }: GraphSize): number => Math.log(size) / 2;
