import type { Graph, Id, Random } from "@shoal/data";
import { loadGraph } from "@shoal/data/internal";
import { type Workspace, largestMagnitude, unitScale } from "@shoal/engine/internal";
import { scaleValues } from "@shoal/linalg/internal";
import type { Ground } from "../divisions/ground.js";

export async function prepareGraph(
  work: Workspace,
  input: Graph,
  random: Random,
): Promise<{ ground: Ground; ids?: readonly Id[] }> {
  const { adjacency: graph, index } = await loadGraph(input, { signal: work.signal });
  await scaleValues(graph.values, unitScale(largestMagnitude(graph.values)), work.signal);
  const copies = new Float64Array(graph.size).fill(1);
  return { ground: { work, random, graph, copies }, ids: index?.ids };
}
