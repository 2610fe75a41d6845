// More clusters: each is divided into the communities within it.
import {
  type Adjacency,
  type Labelling,
  compact,
  inRowSlices,
  sequence,
} from "@shoal/data/internal";
import { findCommunities, loadNetwork } from "@shoal/leiden/internal";
import { total } from "@shoal/linalg/internal";
import { type Ground, isHuge } from "./ground.js";
import { totalsOf } from "./members.js";
import { mergeSmall, mergeTo } from "./merging.js";

/** A cluster with under this share of the mean size is not one of the k that were asked for, if others can be had. */
const SLIGHT = 1 / 20;

/** The graph without the links between clusters. */
export async function linksWithin({ work, graph }: Ground, labels: Int32Array): Promise<Adjacency> {
  const indptr = new Int32Array(graph.size + 1);
  const indices = new Int32Array(graph.indices.length);
  const values = new Float64Array(graph.values.length);
  let stored = 0;
  await inRowSlices(graph, work.signal, (start, end) => {
    for (let node = start; node < end; node++) {
      for (let at = graph.indptr[node]; at < graph.indptr[node + 1]; at++) {
        if (labels[graph.indices[at]] !== labels[node]) continue;
        indices[stored] = graph.indices[at];
        values[stored++] = graph.values[at];
      }
      indptr[node + 1] = stored;
    }
  });
  return {
    size: graph.size,
    indptr,
    indices: indices.subarray(0, stored),
    values: values.subarray(0, stored),
  };
}

/** The first division that is `enough` as the resolution doubles, or else each node alone. */
async function splitUntil(
  ground: Ground,
  division: Labelling,
  enough: (finer: Labelling) => boolean,
): Promise<Labelling> {
  const { work, random, graph } = ground;
  const network = await loadNetwork(work, await linksWithin(ground, division.labels));
  // Modularity sees no community within a cluster while the resolution is far below 1 over its share.
  const largest = totalsOf(division, network.degrees).reduce((a, b) => Math.max(a, b));
  const { degrees } = network;
  let finer = division;
  let resolution = network.weight / largest / (isHuge(ground) ? 1 : 8);
  const maxIterations = isHuge(ground) ? 1 : 2;
  for (; !enough(finer) && resolution < 4 * graph.size; resolution *= 2) {
    const { labels, k } = await findCommunities(network, { random, resolution, maxIterations });
    // Nodes with no links stay together as they were.
    for (let node = 0; node < labels.length; node++)
      if (degrees[node] === 0) labels[node] = k + division.labels[node];
    finer = compact(labels, k + division.k);
  }
  network.release();
  return enough(finer) ? finer : { labels: sequence(graph.size), k: graph.size };
}

const countFrom = (ground: Ground, division: Labelling, least: number): number =>
  totalsOf(division, ground.copies).filter((size) => size >= least).length;

/** Whether there are k clusters that are neither slight nor under `least` objects. */
export function hasEnough(ground: Ground, division: Labelling, k: number, least = 1): boolean {
  const slight = (SLIGHT * total(ground.copies)) / k;
  return countFrom(ground, division, Math.max(least, slight)) >= k;
}

/** Exactly k clusters, if there are that many nodes and each can have `least` objects. */
export async function withCount(
  ground: Ground,
  division: Labelling,
  k: number,
  least: number,
): Promise<Labelling> {
  let enough = await mergeSmall(ground, division, least);
  if (enough.k < k) {
    const finer = await splitUntil(ground, enough, (split) => countFrom(ground, split, least) >= k);
    enough = await mergeSmall(ground, finer, least);
  }
  return mergeTo(ground, enough, k);
}

/** A division with at least half as many clusters again, unless they would be single nodes. */
export async function refined(ground: Ground, division: Labelling): Promise<Labelling> {
  const wanted = Math.ceil(1.5 * countFrom(ground, division, 3));
  const finer = await splitUntil(
    ground,
    division,
    (split) => countFrom(ground, split, 2) >= wanted,
  );
  return finer.k === ground.graph.size || finer.k <= division.k ? division : finer;
}
