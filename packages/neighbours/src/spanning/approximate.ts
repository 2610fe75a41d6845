// A spanning tree from approximate neighbour lists: the minimum spanning forest of their graph, whose
// components are then joined by further searches.
import { inSlices, sequence } from "@shoal/data/internal";
import type { Neighbours } from "../lists.js";
import type { ExitSearch, Forest } from "./forest.js";

/**
 * The nodes that a round compares with all others, which keeps its cost linear and below that of the
 * lists. With more components than half of this, they are joined through one node of each.
 */
const PROBES = 256;

/** Adds the minimum spanning forest of the lists. Their entry i is the forest's node `nodes[i]`. */
async function spanLists(forest: Forest, lists: Neighbours, nodes: Int32Array): Promise<void> {
  const { components, signal } = forest;
  const { count, indices, distances } = lists;
  const isSpent = new Uint8Array(nodes.length);
  const offer = (start: number, end: number): void => {
    for (let i = start; i < end; i++) {
      if (isSpent[i]) continue;
      isSpent[i] = 1;
      const node = nodes[i];
      for (let at = i * count; at < (i + 1) * count; at++) {
        const other = nodes[indices[at]];
        if (components[other] === components[node]) continue;
        const length = forest.lengthOf(node, other, distances[at]);
        forest.offer(node, other, length);
        forest.offer(other, node, length);
        isSpent[i] = 0;
      }
    }
  };
  do await inSlices(nodes.length, 8 * count, signal, offer);
  while ((await forest.merge()) > 0);
}

/** Up to `each` nodes of every component, evenly spaced among its nodes. */
async function sampleOf(forest: Forest, each: number): Promise<Int32Array> {
  const { components, sizes, signal } = forest;
  const seen = new Int32Array(forest.count);
  const picks: number[] = [];
  await inSlices(components.length, 8, signal, (start, end) => {
    for (let node = start; node < end; node++) {
      const size = sizes[components[node]];
      if ((seen[components[node]]++ * each) % size < each) picks.push(node);
    }
  });
  return Int32Array.from(picks);
}

/** Offers the queries' shortest outgoing edges, and returns the nodes at which those end. */
async function probe(forest: Forest, search: ExitSearch, queries: Int32Array): Promise<Int32Array> {
  const { targets, floors } = await search(queries, new Float64Array(queries.length));
  targets.forEach((target, i) => {
    if (target < 0) return;
    forest.offer(queries[i], target, floors[i]);
    forest.offer(target, queries[i], floors[i]);
  });
  return Int32Array.from(new Set(targets.filter((target) => target >= 0)));
}

/** The lists have the forest's nodes. `listsAmong` searches among some ascending rows. */
export async function spanApproximately(
  forest: Forest,
  lists: Neighbours,
  listsAmong: (members: Int32Array) => Promise<Neighbours>,
  search: ExitSearch,
): Promise<void> {
  const { order } = forest;
  await spanLists(forest, lists, sequence(order.length));
  while (forest.count > PROBES / 2) {
    const picks = await sampleOf(forest, 1);
    const nodes = new Map(Array.from(picks, (node) => [order[node], node]));
    const among = await listsAmong(picks.map((node) => order[node]).sort());
    await spanLists(
      forest,
      among,
      among.order.map((row) => nodes.get(row) ?? 0),
    );
  }
  while (forest.count > 1) {
    // A probe's edge ends on the near side of another component, and a search from there finds the near side of its own.
    const probes = await sampleOf(forest, Math.floor(PROBES / forest.count));
    await probe(forest, search, await probe(forest, search, probes));
    if ((await forest.merge()) === 0) throw new Error("a component has no edge of finite length");
  }
}
