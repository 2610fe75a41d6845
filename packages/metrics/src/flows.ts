import { inSlices } from "@shoal/data/internal";
import { optimalAssignment } from "./assignment.js";
import { type ClusterEvent, eventsOf } from "./events.js";

/** How many objects went from each earlier cluster to each later one. Clusters are indices here. */
export class Flows {
  readonly counts: Float64Array;
  /** The later clusters' sizes, newcomers included. */
  readonly sizes: Float64Array;

  constructor(
    readonly earlier: number,
    readonly later: number,
  ) {
    this.counts = new Float64Array(earlier * later);
    this.sizes = new Float64Array(later);
  }

  /** `from` is −1 for newcomers. */
  add(from: number, to: number, count = 1): void {
    this.sizes[to] += count;
    if (from >= 0) this.counts[from * this.later + to] += count;
  }

  /** Counts `objects`, each of which went from `from(object)` to `to[object]`. */
  async addAll(
    from: (object: number) => number,
    to: Int32Array,
    signal?: AbortSignal,
  ): Promise<this> {
    await inSlices(to.length, 8, signal, (start, end) => {
      for (let object = start; object < end; object++) this.add(from(object), to[object]);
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

  /** The events, given each cluster's label. "Most" of a cluster means more than half. */
  events<Label>(before: readonly Label[], after: readonly Label[]): ClusterEvent<Label>[] {
    const destinations = new Map<Label, Label>();
    const origins = new Map<Label, Label>();
    for (let from = 0; from < this.earlier; from++) {
      const outflow = this.counts.subarray(from * this.later, (from + 1) * this.later);
      const stayed = outflow.reduce((sum, count) => sum + count, 0);
      outflow.forEach((count, to) => {
        if (count > stayed / 2) destinations.set(before[from], after[to]);
        if (count > this.sizes[to] / 2) origins.set(after[to], before[from]);
      });
    }
    return eventsOf({ before, after, destinations, origins });
  }
}
