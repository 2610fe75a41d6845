// Diffusion (Ivannikova, §II.D): a strong path i → j → k proposes the edge i → k, with the product of
// its weights. The greatest of the proposals and the edge that was there is kept.
import { type Adjacency, EdgeBuffer, inSlices } from "@shoal/data/internal";
import { degreesOf } from "@shoal/graph/internal";
import type { DiffusionSettings } from "./options.js";

/** Each node may propose `allowance` new edges: its strongest. */
async function diffuseOnce(
  graph: Adjacency,
  { edgeThreshold, nodeThreshold }: DiffusionSettings,
  allowance: number,
  signal: AbortSignal | undefined,
): Promise<Adjacency> {
  const { size, indptr, indices, values } = graph;
  const influx = await degreesOf(graph, signal);
  const offers = new Float64Array(size);
  const edges = new EdgeBuffer();
  await inSlices(size, 16 + 4 * (values.length / size) ** 2, signal, (start, end) => {
    for (let i = start; i < end; i++) {
      const own = indices.subarray(indptr[i], indptr[i + 1]);
      const fresh: number[] = [];
      own.forEach((k, place) => (offers[k] = values[indptr[i] + place]));
      own.forEach((j, place) => {
        const first = values[indptr[i] + place];
        for (let at = indptr[j]; first > edgeThreshold && j !== i && at < indptr[j + 1]; at++) {
          const k = indices[at];
          const offer = first * values[at];
          if (offer <= offers[k] || k === i || k === j || values[at] * influx[j] <= nodeThreshold)
            continue;
          if (offers[k] === 0) fresh.push(k);
          offers[k] = offer;
        }
      });
      if (fresh.length > allowance) fresh.sort((a, b) => offers[b] - offers[a]);
      for (const k of [...own, ...fresh.slice(0, allowance)]) edges.add(i, k, offers[k]);
      for (const k of [...own, ...fresh]) offers[k] = 0;
    }
  });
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
