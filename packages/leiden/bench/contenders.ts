// Each peer has its graph built before the clock starts. Shoal's time includes reading the edges.
import type { Trial } from "@shoal/bench";
import type { Edge, Graph } from "@shoal/data";
import { createEngine } from "@shoal/engine";
import { type LeidenResult, leiden } from "@shoal/leiden";
import { createRequire } from "node:module";

interface Given {
  ends: Int32Array;
  nodes: number;
  threads: number;
}

const edgesOf = (ends: Int32Array): Edge[] =>
  Array.from({ length: ends.length / 2 }, (_, edge) => [ends[2 * edge], ends[2 * edge + 1]]);

function shoal(graph: Graph, threads: number): Trial<LeidenResult> {
  const engine = createEngine({ threads });
  return {
    run: () => leiden(graph, { engine }),
    score: ({ k, modularity }) => ({ k, modularity }),
  };
}

export const list = ({ ends, threads }: Given): Trial<LeidenResult> =>
  shoal({ edges: edgesOf(ends) }, threads);

export function arrays({ ends, nodes, threads }: Given): Trial<LeidenResult> {
  const [sources, targets] = [0, 1].map((side) =>
    new Int32Array(ends.length / 2).map((_, edge) => ends[2 * edge + side]),
  );
  return shoal({ sources, targets, nodes }, threads);
}

interface Detailed {
  count: number;
  modularity: number;
}

export function graphology({ ends, nodes }: Given): Trial<Detailed> {
  const require = createRequire(import.meta.url);
  const { UndirectedGraph } = require("graphology") as typeof import("graphology");
  const louvain = require("graphology-communities-louvain") as {
    detailed(graph: unknown): Detailed;
  };
  const network = new UndirectedGraph<object, { weight?: number }>();
  for (let node = 0; node < nodes; node++) network.addNode(node);
  for (const [a, b] of edgesOf(ends))
    network.updateEdge(a, b, ({ weight = 0 }) => ({ weight: weight + 1 }));
  return {
    run: () => louvain.detailed(network),
    score: ({ count, modularity }) => ({ k: count, modularity }),
  };
}
