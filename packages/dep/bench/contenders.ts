// Each contender has its graph built before the clock starts, except Shoal, which reads the edge list.
import type { Trial } from "@shoal/bench";
import type { Clustering, DensePoints } from "@shoal/data";
import { dep } from "@shoal/dep";
import { createEngine } from "@shoal/engine";
import { graphOfEnds, readDocuments } from "@shoal/generators";
import { inversePurity, nmi, purity } from "@shoal/metrics";
import { tfidf } from "@shoal/text";
import { createRequire } from "node:module";

interface Given {
  ends: Int32Array;
  nodes: number;
  groups: number;
  threads: number;
}

export function shoal({ ends, nodes, groups, threads }: Given): Trial<Clustering> {
  const engine = createEngine({ threads });
  const { graph, truth } = graphOfEnds(ends, nodes, groups);
  const edges = [...graph.edges];
  return {
    run: () => dep({ nodes: graph.nodes, edges }, { engine }),
    score: ({ k, labels }) => ({ k, nmi: nmi(truth, labels) }),
  };
}

export function unlabelled({ ends, nodes, threads }: Given): Trial<Clustering> {
  const engine = createEngine({ threads });
  const edges = [...graphOfEnds(ends, nodes, 1).graph.edges];
  return { run: () => dep({ edges }, { engine }), score: ({ k }) => ({ k }) };
}

export function embedded(
  given: DensePoints & { truth: Int32Array; threads: number },
): Trial<Clustering> {
  const { data, rows, columns, truth, threads } = given;
  const engine = createEngine({ threads });
  return {
    run: () => dep({ data, rows, columns }, { engine }),
    score: ({ k, labels }) => ({ k, nmi: nmi(truth, labels) }),
  };
}

export function graphology({ ends, nodes, groups }: Given): Trial<Record<string, number>> {
  const require = createRequire(import.meta.url);
  const { UndirectedGraph } = require("graphology") as typeof import("graphology");
  const louvain = require("graphology-communities-louvain") as (
    graph: unknown,
  ) => Record<string, number>;
  const { graph, truth } = graphOfEnds(ends, nodes, groups);
  const network = new UndirectedGraph();
  for (const node of graph.nodes) network.addNode(node);
  for (const [a, b] of graph.edges) network.mergeEdge(a, b);
  return {
    run: () => louvain(network),
    score(communities) {
      const labels = graph.nodes.map((node) => communities[node]);
      return { k: new Set(labels).size, nmi: nmi(truth, labels) };
    },
  };
}

export function reuters({ threads }: Given): Trial<Clustering> {
  const engine = createEngine({ threads });
  const { texts, truth } = readDocuments("reuters-top10");
  const { matrix } = tfidf(texts);
  return {
    run: () => dep(matrix, { engine }),
    score: ({ k, labels }) => ({
      k,
      purity: purity(truth, labels),
      inversePurity: inversePurity(truth, labels),
    }),
  };
}
