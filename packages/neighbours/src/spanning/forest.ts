// The state of Borůvka's method: a forest, and the shortest edge known out of each of its components.
import { inSlices, sequence } from "@shoal/data/internal";
import { DisjointSets } from "@shoal/graph/internal";

/** For each query, the other end of an edge and its squared length, or else −1 and a lower bound on that length. */
export interface Exits {
  readonly targets: Int32Array;
  readonly floors: Float64Array;
}

/**
 * Seeks the shortest edge from each query to another component. It may pass over a query that cannot
 * improve on its component's shortest. `floors` are lower bounds on the queries' edges.
 */
export type ExitSearch = (queries: Int32Array, floors: Float64Array) => Promise<Exits>;

/** Lengths are squared. */
export class Forest {
  /** The number of components. */
  count: number;
  /** Each node's component, from 0. */
  readonly components: Int32Array;
  /** For each component, its nodes and the length of the shortest edge that it has been offered. */
  sizes: Int32Array;
  readonly bounds: Float64Array;
  /** The edges so far, of which there are as many as nodes less components. */
  readonly sources: Int32Array;
  readonly targets: Int32Array;
  readonly lengths: Float64Array;
  readonly #from: Int32Array;
  readonly #to: Int32Array;

  constructor(
    /** The row of each node. */
    readonly order: Int32Array,
    /** The squared core distance of each node. */
    readonly cores: Float64Array,
    readonly signal: AbortSignal | undefined,
    /** Only edges below this length are added. */
    readonly limit = Infinity,
  ) {
    const size = (this.count = order.length);
    this.components = sequence(size);
    this.sizes = new Int32Array(size).fill(1);
    this.bounds = new Float64Array(size).fill(limit);
    [this.#from, this.#to] = [new Int32Array(size), new Int32Array(size)];
    [this.sources, this.targets] = [new Int32Array(size), new Int32Array(size)];
    this.lengths = new Float64Array(size);
  }

  /** The mutual reachability of two nodes at this squared distance. */
  lengthOf(a: number, b: number, distance: number): number {
    const { cores } = this;
    const core = cores[a] > cores[b] ? cores[a] : cores[b];
    return distance > core ? distance : core;
  }

  /** Offers an edge to the component of `from`, in which `to` must not lie. The first of equal offers stays. */
  offer(from: number, to: number, length: number): void {
    const component = this.components[from];
    if (length >= this.bounds[component]) return;
    this.bounds[component] = length;
    this.#from[component] = from;
    this.#to[component] = to;
  }

  /** Makes a component sit out the next merge. */
  withdraw(component: number): void {
    this.bounds[component] = this.limit;
  }

  largest(): number {
    let largest = 0;
    for (let component = 1; component < this.count; component++)
      if (this.sizes[component] > this.sizes[largest]) largest = component;
    return largest;
  }

  /**
   * Adds each component's edge, and returns how many were added. Shortest edges can close a cycle only
   * if all on it are equally long, so it does not matter which is left out.
   */
  async merge(): Promise<number> {
    const { components, bounds, count, signal } = this;
    const sets = new DisjointSets(count);
    const before = components.length - count;
    let edges = before;
    await inSlices(count, 16, signal, (start, end) => {
      for (let component = start; component < end; component++) {
        if (bounds[component] === this.limit) continue;
        const other = components[this.#to[component]];
        if (sets.find(component) === sets.find(other)) continue;
        sets.join(component, other);
        this.sources[edges] = this.#from[component];
        this.targets[edges] = this.#to[component];
        this.lengths[edges++] = bounds[component];
      }
    });
    this.count = components.length - edges;
    const [numbers, sizes] = [new Int32Array(count).fill(-1), new Int32Array(this.count)];
    let next = 0;
    await inSlices(count, 8, signal, (start, end) => {
      for (let component = start; component < end; component++) {
        const root = sets.find(component);
        if (numbers[root] < 0) numbers[root] = next++;
        numbers[component] = numbers[root];
        sizes[numbers[root]] += this.sizes[component];
      }
    });
    await inSlices(components.length, 2, signal, (start, end) => {
      for (let node = start; node < end; node++) components[node] = numbers[components[node]];
    });
    this.sizes = sizes;
    bounds.fill(this.limit, 0, this.count);
    return edges - before;
  }
}
