// Nodes that fit no cluster: they form new ones where their links repay it, and else join their neighbours.
import { type Adjacency, type Labelling, compact, inSlices, sequence } from "@shoal/data/internal";
import { degreesOf } from "@shoal/graph/internal";
import { findCommunities, loadNetwork } from "@shoal/leiden/internal";
import { total } from "@shoal/linalg/internal";
import { totalsOf } from "../divisions/members.js";
import { Blocks } from "./blocks.js";
import { isLinked, picked } from "./memory.js";
import { type Moves, settle } from "./moves.js";
import type { Scene } from "./scene.js";

/** Passes labels on along the links to the nodes that have −1. */
async function spread(
  { size, indptr, indices }: Adjacency,
  labels: Int32Array,
  signal: AbortSignal | undefined,
): Promise<void> {
  let waiting = sequence(size).filter((node) => labels[node] < 0);
  let reached: number[] = [];
  for (const node of waiting) {
    const neighbour = indices
      .subarray(indptr[node], indptr[node + 1])
      .find((other) => labels[other] >= 0);
    if (neighbour === undefined) continue;
    labels[node] = labels[neighbour];
    reached.push(node);
  }
  while (reached.length > 0) {
    [waiting, reached] = [Int32Array.from(reached), []];
    await inSlices(waiting.length, 64, signal, (start, end) => {
      for (const node of waiting.subarray(start, end))
        for (const other of indices.subarray(indptr[node], indptr[node + 1])) {
          if (labels[other] >= 0) continue;
          labels[other] = labels[node];
          reached.push(other);
        }
    });
  }
}

/** Every node that has a link gets a label. The others may keep −1. */
export async function withBirths(
  scene: Scene,
  { labels, loose }: Moves,
  k: number,
  resolution: number,
): Promise<Labelling> {
  const { work, random, snapshot, stays } = scene;
  const { signal } = work;
  const nodes = sequence(snapshot.size).filter((node) => loose[node] === 1);
  if (nodes.length === 0) return { labels, k };
  const degrees = await degreesOf(snapshot, signal);
  const network = await loadNetwork(work, await picked(snapshot, nodes, signal));
  // This is the modularity of the whole snapshot, with the other nodes held where they are.
  const groups = await findCommunities(network, {
    random,
    objective: "cpm",
    masses: Float64Array.from(nodes, (node) => degrees[node]),
    resolution: resolution / total(degrees),
    maxIterations: 2,
  });
  network.release();

  const sizes = totalsOf(groups);
  // Groups too small to repay a name are counted as one, which keeps the table of sums small.
  const large = compact(
    groups.labels.map((group) => (sizes[group] > 2 ? group : groups.k)),
    groups.k + 1,
  );
  const trial = new Int32Array(snapshot.size).fill(-1);
  nodes.forEach((node, i) => sizes[groups.labels[i]] > 2 && (trial[node] = large.labels[i]));
  const blocks = await Blocks.of(snapshot, { labels: trial, k: large.k }, signal);
  const founders = nodes.filter((node) => trial[node] >= 0 && blocks.saving(trial[node]) > 0);
  for (const node of founders) labels[node] = k + trial[node];
  if (founders.length > 0) {
    // The members that seemed to fit elsewhere follow, now that the new clusters are known.
    for (let round = 0; round < 2; round++) {
      const sums = await Blocks.of(snapshot, { labels, k: k + large.k }, signal);
      await settle(
        scene,
        snapshot,
        labels,
        sums,
        (node) => labels[node] >= 0 && (loose[node] === 1 || stays[node] < 0.5),
        k,
      );
    }
    labels.forEach((label, node) => label >= k && (stays[node] = 0));
  }
  await spread(snapshot, labels, signal);
  nodes.forEach((node, i) => labels[node] < 0 && (labels[node] = k + large.k + groups.labels[i]));
  return renumbered(labels, k + large.k + groups.k);
}

/** Numbers the labels from 0 in place, and leaves −1 as it is. */
export function renumbered(labels: Int32Array, bound: number): Labelling {
  const names = new Int32Array(bound).fill(-1);
  let k = 0;
  labels.forEach((label, node) => {
    if (label >= 0) labels[node] = names[label] < 0 ? (names[label] = k++) : names[label];
  });
  return { labels, k };
}

/**
 * Nodes with the label −1 have never had a link. They share a cluster, as in `cluster`, unless it would be the
 * smallest. Then they wait in the largest, so that a stray node is not reported as a birth and an end.
 */
export function withUnlinked(
  { labels, k }: Labelling,
  memory: Adjacency,
  present: number,
): Labelling {
  const [sizes, linked] = [new Int32Array(k), new Uint8Array(k)];
  let count = 0;
  labels.forEach((label, node) => {
    if (label < 0) count++;
    else if (node < present) sizes[label]++;
    if (label >= 0 && isLinked(memory, node)) linked[label] = 1;
  });
  let home = sizes.findIndex((size, cluster) => size > 0 && !linked[cluster]);
  if (
    home < 0 &&
    sizes.some((size) => size > 0) &&
    sizes.every((size) => size === 0 || size > count)
  )
    home = sizes.indexOf(sizes.reduce((a, b) => Math.max(a, b)));
  return compact(
    labels.map((label) => (label >= 0 ? label : home < 0 ? k : home)),
    k + 1,
  );
}
