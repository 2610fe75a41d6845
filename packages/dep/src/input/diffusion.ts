// Diffusion (Ivannikova, §II.D): a strong path i → j → k proposes the edge i → k, with the product of
// its weights. The greatest of the proposals and the edge that was there is kept.
import { type Adjacency, EdgeBuffer, pace } from "@shoal/data/internal";
import { degreesOf } from "@shoal/graph/internal";
import type { DiffusionSettings } from "../options.js";
import { SHORT_LIST, byDescendingKey } from "../ranking.js";

/** How many paths are followed between pauses. They are counted, as a hub's neighbours have far more than the mean. */
const PATHS_PER_SLICE = 16384;

function countPaths({ size, indptr }: Adjacency): number {
  let paths = 0;
  for (let node = 0; node < size; node++) paths += (indptr[node + 1] - indptr[node]) ** 2;
  return paths;
}

/** Each node keeps the strongest `allowance` of the new edges that it proposes. */
async function diffuseOnce(
  graph: Adjacency,
  { edgeThreshold, nodeThreshold }: DiffusionSettings,
  allowance: number,
  signal: AbortSignal | undefined,
): Promise<Adjacency> {
  const { size, indptr, indices, values } = graph;
  const degrees = await degreesOf(graph, signal);
  /** The best weight so far from the present node to each other, or 0. */
  const weights = new Float64Array(size);
  // With room for every edge, the buffer is never copied to a larger one, which cannot be done in slices.
  const edges = new EdgeBuffer(
    values.length + Math.min(size * Math.min(size, allowance), countPaths(graph)),
  );

  /** Follows the paths i → j → k whose first edge weighs `first`. Adds the nodes newly reached to `reached`. */
  function propose(i: number, j: number, first: number, reached: number[]): void {
    for (let at = indptr[j], last = indptr[j + 1]; at < last; at++) {
      const k = indices[at];
      const weight = first * values[at];
      if (weight <= weights[k] || k === i || k === j || values[at] * degrees[j] <= nodeThreshold)
        continue;
      if (weights[k] === 0) reached.push(k);
      weights[k] = weight;
    }
  }

  /** Adds i's old edges and the first of its new ones, and clears the weights. */
  function keep(i: number, reached: readonly number[]): void {
    for (let at = indptr[i]; at < indptr[i + 1]; at++)
      edges.add(i, indices[at], weights[indices[at]]);
    for (const k of reached.slice(0, allowance)) edges.add(i, k, weights[k]);
    for (let at = indptr[i]; at < indptr[i + 1]; at++) weights[indices[at]] = 0;
    for (const k of reached) weights[k] = 0;
  }

  for (let i = 0, paths = 0; i < size; i++) {
    let reached: number[] = [];
    for (let at = indptr[i]; at < indptr[i + 1]; at++) weights[indices[at]] = values[at];
    for (let at = indptr[i]; at < indptr[i + 1]; at++) {
      const j = indices[at];
      if (values[at] > edgeThreshold && j !== i) propose(i, j, values[at], reached);
      paths += indptr[j + 1] - indptr[j];
      if (paths < PATHS_PER_SLICE) continue;
      paths = 0;
      await pace(signal);
    }
    if (reached.length > allowance) {
      if (reached.length <= SHORT_LIST) reached.sort((a, b) => weights[b] - weights[a]);
      else reached = await byDescendingKey(reached, weights, signal);
    }
    keep(i, reached);
  }
  return edges.toAdjacency(size, signal, Math.max);
}

export async function diffuse(
  graph: Adjacency,
  settings: DiffusionSettings,
  signal: AbortSignal | undefined,
): Promise<Adjacency> {
  const { rounds, maxEdges = 4 * graph.values.length } = settings;
  for (let round = 0; round < rounds; round++) {
    const allowance = Math.max(0, Math.floor((maxEdges - graph.values.length / 2) / graph.size));
    graph = await diffuseOnce(graph, settings, allowance, signal);
  }
  return graph;
}
