import { inSlices } from "@shoal/data/internal";
import { optimalAssignment } from "./assignment.js";
import { type ClusterEvent, eventsOf } from "./events.js";

interface Flow {
  readonly from: number;
  readonly to: number;
  readonly count: number;
}

/** How many objects went from each earlier cluster to each later one. Clusters are indices here. */
abstract class FlowTotals {
  /** The later clusters' sizes, newcomers included. */
  readonly sizes: Float64Array;
  /** How many of each earlier cluster's objects are still there, as noise or in a cluster. */
  readonly #stayed: Float64Array;

  constructor(
    readonly earlier: number,
    readonly later: number,
  ) {
    this.sizes = new Float64Array(later);
    this.#stayed = new Float64Array(earlier);
  }

  /** A pair's number is from × later + to. */
  protected abstract addPair(pair: number, count: number): void;
  protected abstract pairs(): Iterable<Flow>;

  /** For each later cluster the earlier one that it continues, or −1. */
  abstract predecessors(): Int32Array;

  protected flowAt(pair: number, count: number): Flow {
    return { from: Math.floor(pair / this.later), to: pair % this.later, count };
  }

  /** `from` is −1 for newcomers and for what was noise, and `to` is −1 for what is noise. */
  add(from: number, to: number, count = 1): void {
    if (from >= 0) this.#stayed[from] += count;
    if (to >= 0) this.sizes[to] += count;
    if (from >= 0 && to >= 0 && count !== 0) this.addPair(from * this.later + to, count);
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
    const [destinations, origins] = [new Map<Label, Label>(), new Map<Label, Label>()];
    for (const { from, to, count } of this.pairs()) {
      const stayed = this.#stayed[from];
      const hasLeft = !lasting.has(before[from]) && stayed < (earlierSizes?.[from] ?? 0) / 2;
      if (count > stayed / 2 && !hasLeft) destinations.set(before[from], after[to]);
      if (count > this.sizes[to] / 2) origins.set(after[to], before[from]);
    }
    return eventsOf({ before, after, destinations, origins });
  }
}

/** Flows in a table of all pairs. */
export class Flows extends FlowTotals {
  readonly counts: Float64Array = new Float64Array(this.earlier * this.later);

  protected addPair(pair: number, count: number): void {
    this.counts[pair] += count;
  }

  /** The matching keeps most objects in place. */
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

  protected *pairs(): Iterable<Flow> {
    for (let pair = 0; pair < this.counts.length; pair++)
      if (this.counts[pair] > 0) yield this.flowAt(pair, this.counts[pair]);
  }
}

/** For thousands of clusters, where a table of all pairs would not fit and optimal matching takes too long. */
export class SparseFlows extends FlowTotals {
  readonly #counts = new Map<number, number>();

  protected addPair(pair: number, count: number): void {
    this.#counts.set(pair, (this.#counts.get(pair) ?? 0) + count);
  }

  /** The largest flow is matched first, which is optimal where most members stay together. */
  predecessors(): Int32Array {
    const predecessors = new Int32Array(this.later).fill(-1);
    const taken = new Uint8Array(this.earlier);
    const flows = [...this.pairs()];
    flows.sort((a, b) => b.count - a.count || a.from - b.from || a.to - b.to);
    for (const { from, to } of flows)
      if (!taken[from] && predecessors[to] < 0) [taken[from], predecessors[to]] = [1, from];
    return predecessors;
  }

  protected *pairs(): Iterable<Flow> {
    for (const [pair, count] of this.#counts) yield this.flowAt(pair, count);
  }
}
