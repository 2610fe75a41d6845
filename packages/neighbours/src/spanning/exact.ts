// Borůvka's method: in each round, components join along their shortest outgoing edges. The neighbour
// lists give most of those, and a lower bound on the rest, so that few nodes need a search.
import { inSlices, sequence } from "@shoal/data/internal";
import type { Neighbours } from "../lists.js";
import { type ExitSearch, Forest } from "./forest.js";

/** The shortest outgoing edge known for each node. */
class Candidates {
  /** While one instance lives, V8 keeps the class's shape, and so the code that was optimised for it. */
  static readonly specimen = new Candidates(
    Forest.specimen,
    0,
    new Int32Array(0),
    new Float64Array(0),
  );
  /** The other end, or −1 once the node's whole list lies in its own component. */
  readonly #targets: Int32Array;
  readonly #lengths: Float64Array;
  /** No outgoing edge of the node is shorter. As components only grow, this stays true. */
  readonly #floors: Float64Array;
  /** The nodes that need a search in this round, and their floors. */
  readonly queries: Int32Array;
  readonly queryFloors: Float64Array;

  constructor(
    private readonly forest: Forest,
    private readonly count: number,
    private readonly indices: Int32Array,
    private readonly distances: Float64Array,
  ) {
    const size = forest.order.length;
    this.#targets = sequence(size);
    this.#lengths = new Float64Array(size);
    this.#floors = forest.cores.slice();
    this.queries = new Int32Array(size);
    this.queryFloors = new Float64Array(size);
  }

  /** Replaces the edges that have come to lie within a component, and offers all to the forest. */
  offer(start: number, end: number): void {
    const { forest, count, indices, distances } = this;
    const { components } = forest;
    const targets = this.#targets;
    const lengths = this.#lengths;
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
        if (floor > this.#floors[node]) this.#floors[node] = floor;
        targets[node] = target;
        lengths[node] = shortest;
        if (target < 0) continue;
      }
      forest.offer(node, target, lengths[node]);
      forest.offer(target, node, lengths[node]);
    }
  }

  /** Adds to the `listed` queries the nodes that may have a shorter edge than their component's. Returns the new count. */
  list(skipped: number, listed: number, start: number, end: number): number {
    const { components, bounds } = this.forest;
    const floors = this.#floors;
    for (let node = start; node < end; node++) {
      if (floors[node] >= bounds[components[node]] || components[node] === skipped) continue;
      this.queries[listed] = node;
      this.queryFloors[listed++] = floors[node];
    }
    return listed;
  }

  /** Takes what the search found for the queries. */
  accept(targets: Int32Array, floors: Float64Array, start: number, end: number): void {
    for (let i = start; i < end; i++) {
      const node = this.queries[i];
      this.#floors[node] = floors[i];
      if (targets[i] < 0) continue;
      this.#targets[node] = targets[i];
      this.#lengths[node] = floors[i];
      this.forest.offer(node, targets[i], floors[i]);
    }
  }
}

/** Completes the forest to a minimum spanning tree, but for edges at its limit or above. The lists are exact, and have the forest's nodes. */
export async function spanExactly(
  forest: Forest,
  lists: Neighbours,
  search: ExitSearch,
): Promise<void> {
  const { signal } = forest;
  const size = forest.order.length;
  const candidates = new Candidates(forest, lists.count, lists.indices, lists.distances);
  const { queries, queryFloors } = candidates;
  while (forest.count > 1) {
    await inSlices(size, 8 + lists.count, signal, (start, end) => candidates.offer(start, end));

    // The others halve in number without the largest component, whose search would cost the most.
    const largest = forest.largest();
    let count = 0;
    await inSlices(size, 4, signal, (start, end) => {
      count = candidates.list(largest, count, start, end);
    });
    if (count > 0) {
      const { targets, floors } = await search(
        queries.subarray(0, count),
        queryFloors.subarray(0, count),
      );
      await inSlices(count, 8, signal, (start, end) =>
        candidates.accept(targets, floors, start, end),
      );
    }
    forest.withdraw(largest);
    if ((await forest.merge()) === 0) return;
  }
}
