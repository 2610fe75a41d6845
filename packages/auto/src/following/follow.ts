// The communities of each step of a changing graph.
import type { Random } from "@shoal/data";
import { type Adjacency, type Labelling, requireState } from "@shoal/data/internal";
import type { Workspace } from "@shoal/engine/internal";
import type { Alignment } from "@shoal/timeline/internal";
import { sharesInside } from "../divisions/ground.js";
import { findInGraph } from "../graphs/communities.js";

export interface GraphPast {
  readonly size: number;
}

export const GRAPH_MEMORY = 12;

export function requireGraphPast(past: GraphPast, size: number): void {
  requireState(past.size === size, "graphs");
}

export async function followGraph(step: {
  work: Workspace;
  random: Random;
  adjacency: Adjacency;
  objects: Alignment;
  past: GraphPast | undefined;
}): Promise<Labelling & { past: GraphPast; strengths: Float64Array; centrality: Float64Array }> {
  const { work, random, adjacency: graph, objects } = step;
  const ground = { work, random, graph, copies: new Float64Array(graph.size).fill(1) };
  const { labels, k } = await findInGraph(ground, undefined);
  const strengths = await sharesInside(ground, labels);
  return { labels, k, past: { size: objects.size }, strengths, centrality: strengths };
}
