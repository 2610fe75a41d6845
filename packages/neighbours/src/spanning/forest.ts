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

function rename(labels: Int32Array, names: Int32Array, start: number, end: number): void {
  for (let node = start; node < end; node++) labels[node] = names[labels[node]];
}

/** Lengths are squared. */
export class Forest {
  /** While one instance lives, V8 keeps the class's shape, and so the code that was optimised for it. */
  static readonly specimen = new Forest(new Int32Array(0), new Float64Array(0), undefined);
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
    await inSlices(count, 16, signal, (start, end) => this.#addEdges(sets, start, end));
    const [numbers, sizes] = [new Int32Array(count).fill(-1), new Int32Array(this.count)];
    let next = 0;
    await inSlices(count, 8, signal, (start, end) => {
      next = this.#renumber(sets, numbers, sizes, next, start, end);
    });
    await inSlices(components.length, 2, signal, (start, end) =>
      rename(components, numbers, start, end),
    );
    this.sizes = sizes;
    bounds.fill(this.limit, 0, this.count);
    return count - this.count;
  }

  #addEdges(sets: DisjointSets, start: number, end: number): void {
    const { components, bounds } = this;
    for (let component = start; component < end; component++) {
      if (bounds[component] === this.limit) continue;
      if (!sets.join(component, components[this.#to[component]])) continue;
      const edge = components.length - this.count--;
      this.sources[edge] = this.#from[component];
      this.targets[edge] = this.#to[component];
      this.lengths[edge] = bounds[component];
    }
  }

  /** Numbers the sets from `next` on, and sums their sizes. Returns the next free number. */
  #renumber(
    sets: DisjointSets,
    numbers: Int32Array,
    sizes: Int32Array,
    next: number,
    start: number,
    end: number,
  ): number {
    for (let component = start; component < end; component++) {
      const root = sets.find(component);
      if (numbers[root] < 0) numbers[root] = next++;
      numbers[component] = numbers[root];
      sizes[numbers[root]] += this.sizes[component];
    }
    return next;
  }
}
