import type { Graph } from "@shoal/data";
import {
  type Adjacency,
  checkOptions,
  inRowSlices,
  invalidInput,
  loadGraph,
  number,
  optional,
} from "@shoal/data/internal";
import type { RunOptions } from "@shoal/engine";
import { runSchema } from "@shoal/engine/internal";
import { type Labels, clustersAmong, encodeLabels } from "./contingency.js";

export interface ModularityOptions extends RunOptions {
  /** Above 1 favours smaller clusters. Default 1. */
  readonly resolution?: number;
}

const schema = { resolution: optional(number(0), 1), ...runSchema };

/** For labels from 0 to k − 1. Nodes labelled −1 are left out, with their edges. */
export async function modularityOf(
  adjacency: Adjacency,
  labels: Int32Array,
  k: number,
  { resolution = 1, signal }: ModularityOptions,
): Promise<number> {
  const { indptr, indices, values } = adjacency;
  const volumes = new Float64Array(k);
  let inside = 0;
  await inRowSlices(adjacency, signal, (start, end) => {
    for (let node = start; node < end; node++) {
      for (let at = indptr[node]; at < indptr[node + 1]; at++) {
        if (labels[node] < 0 || labels[indices[at]] < 0) continue;
        const weight = indices[at] === node ? 2 * values[at] : values[at];
        volumes[labels[node]] += weight;
        if (labels[indices[at]] === labels[node]) inside += weight;
      }
    }
  });
  const total = volumes.reduce((sum, volume) => sum + volume, 0);
  if (total === 0) return 0;
  return (
    inside / total - resolution * volumes.reduce((sum, volume) => sum + (volume / total) ** 2, 0)
  );
}

/**
 * Newman's modularity: the share of edge weight inside clusters, less that expected from the degrees.
 * Labels are in node order. A loop adds twice its weight to the degree. With no edges it is 0.
 * Noise, the label −1, is left out with its edges.
 */
export async function modularity(
  graph: Graph,
  labels: Labels,
  options?: ModularityOptions,
): Promise<number> {
  const settings = checkOptions(schema, options);
  const { adjacency } = await loadGraph(graph, settings);
  const encoded = encodeLabels(labels);
  const { clusters, places } = clustersAmong(encoded);
  const codes = encoded.codes.map((code) => places[code]);
  if (codes.length !== adjacency.size) {
    throw invalidInput(
      `there are ${codes.length} labels for ${adjacency.size} nodes`,
      codes.length,
    );
  }
  return modularityOf(adjacency, codes, clusters.length, settings);
}
