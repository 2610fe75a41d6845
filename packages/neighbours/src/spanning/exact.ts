// Borůvka's method: in each round, components join along their shortest outgoing edges. The neighbour
// lists give most of those, and a lower bound on the rest, so that few nodes need a search.
import { inSlices, sequence } from "@shoal/data/internal";
import type { Neighbours } from "../lists.js";
import type { ExitSearch, Forest } from "./forest.js";

/** The shortest outgoing edge known for each node. */
class Candidates {
  /** The other end, or −1 once the node's whole list lies in its own component. */
  readonly targets: Int32Array;
  readonly lengths: Float64Array;
  /** No outgoing edge of the node is shorter. As components only grow, this stays true. */
  readonly floors: Float64Array;

  constructor(
    readonly forest: Forest,
    readonly lists: Neighbours,
  ) {
    this.targets = sequence(forest.order.length);
    this.lengths = new Float64Array(forest.order.length);
    this.floors = forest.cores.slice();
  }

  /** Replaces the edges that have come to lie within a component, and offers all to the forest. */
  offer(start: number, end: number): void {
    const { forest, targets, lengths, floors } = this;
    const { components } = forest;
    const { count, indices, distances } = this.lists;
    for (let node = start; node < end; node++) {
      let target = targets[node];
      if (target < 0) continue;
      const own = components[node];
      if (components[target] === own) {
        const last = (node + 1) * count - 1;
        let shortest = Infinity;
        target = -1;
        for (let at = node * count; at <= last && distances[at] < shortest; at++) {
          const other = indices[at];
          if (components[other] === own) continue;
          const length = forest.lengthOf(node, other, distances[at]);
          if (length >= shortest) continue;
          shortest = length;
          target = other;
        }
        const floor = shortest < distances[last] ? shortest : distances[last];
        if (floor > floors[node]) floors[node] = floor;
        targets[node] = target;
        lengths[node] = shortest;
        if (target < 0) continue;
      }
      forest.offer(node, target, lengths[node]);
      forest.offer(target, node, lengths[node]);
    }
  }
}

/** Completes the forest to a minimum spanning tree, but for edges at its limit or above. The lists are exact, and have the forest's nodes. */
export async function spanExactly(
  forest: Forest,
  lists: Neighbours,
  search: ExitSearch,
): Promise<void> {
  const { components, bounds, signal } = forest;
  const size = components.length;
  const candidates = new Candidates(forest, lists);
  const { targets, lengths, floors } = candidates;
  const [queries, queryFloors] = [new Int32Array(size), new Float64Array(size)];
  while (forest.count > 1) {
    await inSlices(size, 8 + lists.count, signal, (start, end) => candidates.offer(start, end));

    // The others halve in number without the largest component, whose search would cost the most.
    const largest = forest.largest();
    let count = 0;
    await inSlices(size, 4, signal, (start, end) => {
      for (let node = start; node < end; node++) {
        if (floors[node] >= bounds[components[node]] || components[node] === largest) continue;
        queries[count] = node;
        queryFloors[count++] = floors[node];
      }
    });
    if (count > 0) {
      const exits = await search(queries.subarray(0, count), queryFloors.subarray(0, count));
      await inSlices(count, 8, signal, (start, end) => {
        for (let i = start; i < end; i++) {
          const node = queries[i];
          floors[node] = exits.floors[i];
          if (exits.targets[i] < 0) continue;
          targets[node] = exits.targets[i];
          lengths[node] = floors[node];
          forest.offer(node, targets[node], lengths[node]);
        }
      });
    }
    forest.withdraw(largest);
    if ((await forest.merge()) === 0) return;
  }
}
