// S as a sparse matrix: for one step on a graph it has the graph's own pattern.
import type { NullModel, ResidentAdjacency } from "@shoal/graph/internal";
import type { Dependence } from "./dependence.js";
import { Vectors, inLockstep } from "./lockstep.js";

export function explicitDependence(
  nodes: NullModel,
  links: ResidentAdjacency,
  loops: Float64Array,
  signal: AbortSignal | undefined,
  vectors = new Vectors(nodes.size),
): Dependence {
  return {
    ...links.objective(nodes),
    eachGroup: (groups, body) =>
      links.withSubgraphs(vectors.groupOfEach(groups), groups.length, (subgraphs) =>
        inLockstep(nodes, { ...subgraphs, loops }, groups, body, { vectors, signal }),
      ),
    blockSums: (labels, k) => links.blockSums(labels, k),
    pieceLinks: links.pieceLinks(nodes),
    withBaseline: (baseline) =>
      explicitDependence({ ...nodes, baseline }, links, loops, signal, vectors),
  };
}
