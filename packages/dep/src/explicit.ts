// S as a sparse matrix: for one step on a graph it has the graph's own pattern.
import type { Dependence, Nodes } from "./dependence.js";
import type { Links } from "./links.js";
import { Vectors, inLockstep } from "./lockstep.js";

export function explicitDependence(
  nodes: Nodes,
  links: Links,
  signal: AbortSignal | undefined,
): Dependence {
  const vectors = new Vectors(nodes.size);
  return {
    ...nodes,
    eachGroup: (groups, body) =>
      links.confined(vectors.groupOfEach(groups), groups.length, (confined) =>
        inLockstep(nodes, confined, groups, body, { vectors, signal }),
      ),
    blockSums: (labels, k) => links.blockSums(labels, k),
    offers: (labels, totals) => links.offers(nodes, labels, totals),
  };
}
