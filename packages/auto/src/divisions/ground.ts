// The form to which every input is reduced: a weighted graph whose nodes stand for the objects.
import type { Random } from "@shoal/data";
import { type Adjacency, type Labelling, inRowSlices } from "@shoal/data/internal";
import type { Workspace } from "@shoal/engine/internal";
import { Borders } from "./borders.js";

export interface Ground {
  readonly work: Workspace;
  readonly random: Random;
  readonly graph: Adjacency;
  /** How many objects each node stands for. Equal rows are one node. */
  readonly copies: Float64Array;
  /** For points: pairs of these nodes that lie near each other, with their squared distance. */
  nearPairs?(nodes: Int32Array): Promise<[number, number, number][]>;
}

/**
 * From two million edges the nodes' state no longer fits the processor's cache, and a pass of Leiden takes
 * seconds. Searches then make only the passes that decide the result.
 */
export const isHuge = ({ graph }: Pick<Ground, "graph">): boolean => graph.values.length > 4e6;

export type Method = "density" | "mixture" | "spectral" | "neighbour communities" | "communities";

/** A division of the nodes, and how it was found. */
export interface Finding extends Labelling {
  readonly method: Method;
  readonly reason: string;
  /** Other divisions that the search met. */
  readonly coarser?: Labelling;
  readonly finer?: Labelling;
}

/** The weight between each two clusters, and the sum of the degrees in each. */
export async function weightsBetween(
  { work, graph }: Pick<Ground, "work" | "graph">,
  { labels, k }: Labelling,
): Promise<{ borders: Borders; volumes: Float64Array }> {
  const { indptr, indices, values } = graph;
  const [borders, volumes] = [new Borders(k, 1), new Float64Array(k)];
  await inRowSlices(graph, work.signal, (start, end) => {
    for (let node = start; node < end; node++) {
      const own = labels[node];
      for (let at = indptr[node]; at < indptr[node + 1]; at++) {
        volumes[own] += values[at];
        if (own < labels[indices[at]]) borders.between(own, labels[indices[at]])[0] += values[at];
      }
    }
  });
  return { borders, volumes };
}

/** For each node, the share of its links' weight that stays in its cluster, or 0 if it has none. */
export async function sharesInside(
  { work, graph }: Pick<Ground, "work" | "graph">,
  labels: Int32Array,
): Promise<Float64Array> {
  const { indptr, indices, values } = graph;
  const shares = new Float64Array(graph.size);
  await inRowSlices(graph, work.signal, (start, end) => {
    for (let node = start; node < end; node++) {
      let inside = 0;
      let all = 0;
      for (let at = indptr[node]; at < indptr[node + 1]; at++) {
        if (indices[at] === node) continue;
        all += values[at];
        if (labels[indices[at]] === labels[node]) inside += values[at];
      }
      shares[node] = all > 0 ? inside / all : 0;
    }
  });
  return shares;
}
