import { inSlices } from "@shoal/data/internal";
import { optimalAssignment } from "./assignment.js";
import { type ClusterEvent, eventsOf } from "./events.js";

/** How many objects went from each earlier cluster to each later one. Clusters are indices here. */
export class Flows {
  readonly counts: Float64Array;
  /** The later clusters' sizes, newcomers included. */
  readonly sizes: Float64Array;
  /** How many of each earlier cluster's objects became noise. */
  readonly #lost: Float64Array;

  constructor(
    readonly earlier: number,
    readonly later: number,
  ) {
    this.counts = new Float64Array(earlier * later);
    this.sizes = new Float64Array(later);
    this.#lost = new Float64Array(earlier);
  }

  /** `from` is −1 for newcomers and for what was noise, and `to` is −1 for what is noise. */
  add(from: number, to: number, count = 1): void {
    if (to < 0) {
      if (from >= 0) this.#lost[from] += count;
      return;
    }
    this.sizes[to] += count;
    if (from >= 0) this.counts[from * this.later + to] += count;
  }

  /**
   * Counts objects, each of which went from `from(object)` to `to[object]`. Among the first `present`
   * objects −1 is noise. Among the others it is an absentee in no cluster, which is not counted.
   */
  async addAll(
    from: (object: number) => number,
    to: Int32Array,
    signal?: AbortSignal,
    present = 0,
  ): Promise<this> {
    await inSlices(to.length, 8, signal, (start, end) => {
      for (let object = start; object < end; object++)
        if (to[object] >= 0 || object < present) this.add(from(object), to[object]);
    });
    return this;
  }

  /** For each later cluster the earlier one that it continues, or −1, keeping most objects in place. */
  predecessors(): Int32Array {
    const { counts, earlier, later } = this;
    const predecessors = new Int32Array(later).fill(-1);
    optimalAssignment(
      counts.map((count) => -count),
      earlier,
      later,
    ).forEach((to, from) => {
      if (to >= 0 && counts[from * later + to] > 0) predecessors[to] = from;
    });
    return predecessors;
  }

  /**
   * The events, given each cluster's label. "Most" of a cluster means more than half. With the earlier
   * clusters' sizes, one that is gone because most of its members have left has ended, wherever the rest went.
   * Noise counts in a cluster's size, but is never a destination or an origin.
   */
  events<Label>(
    before: readonly Label[],
    after: readonly Label[],
    earlierSizes?: ArrayLike<number>,
  ): ClusterEvent<Label>[] {
    const lasting = new Set(after);
    const destinations = new Map<Label, Label>();
    const origins = new Map<Label, Label>();
    for (let from = 0; from < this.earlier; from++) {
      const outflow = this.counts.subarray(from * this.later, (from + 1) * this.later);
      const stayed = outflow.reduce((sum, count) => sum + count, this.#lost[from]);
      const hasLeft = !lasting.has(before[from]) && stayed < (earlierSizes?.[from] ?? 0) / 2;
      outflow.forEach((count, to) => {
        if (count > stayed / 2 && !hasLeft) destinations.set(before[from], after[to]);
        if (count > this.sizes[to] / 2) origins.set(after[to], before[from]);
      });
    }
    return eventsOf({ before, after, destinations, origins });
  }
}
