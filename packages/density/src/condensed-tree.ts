// The hierarchy of clusters over all radii, in which a part that is too small for a cluster counts as
// points that leave its parent. It is built from the leaves up, by adding the spanning tree's edges in order.
import { inSlices, pace, sequence } from "@shoal/data/internal";
import { DisjointSets } from "@shoal/graph/internal";
import type { Edges } from "@shoal/neighbours/internal";
import { NOISE } from "./space.js";

/** Node 0 is the root, and a parent comes before its children. A radius is 1/λ in the papers' terms. */
export interface CondensedTree {
  /** For each node, its parent, or −1. */
  readonly parents: Int32Array;
  /** The radius below which it is apart from its siblings. The root's is Infinity. */
  readonly radii: Float64Array;
  /** Its points at that radius. */
  readonly sizes: Int32Array;
  /** Its excess of mass: the range of λ over which each point stays in it, added up. */
  readonly stabilities: Float64Array;
  /** Its label if it was selected, else −1. */
  readonly labels: Int32Array;
  /** For each point, the last node that holds it, and the radius below which it is in none. */
  readonly pointNodes: Int32Array;
  readonly pointRadii: Float64Array;
}

export type Hierarchy = Omit<CondensedTree, "labels" | "stabilities">;

// What a set of points is, if it is not a node.
const SMALL = -1;
const MERGING = -2;

/** Edges that are added between two looks at the clock. */
const SLICE = 4096;

class Builder {
  readonly parents: number[] = [];
  readonly radii: number[] = [];
  readonly sizes: number[] = [];
  readonly pointNodes: Int32Array;
  readonly pointRadii: Float64Array;
  /** The radius of the edges being added. */
  radius = 0;
  readonly #sets: DisjointSets;
  /** For each set's root, its node and its number of points. */
  readonly #nodes: Int32Array;
  readonly #counts: Int32Array;
  /** The points of a small set form a ring. */
  readonly #next: Int32Array;
  /** For each end of an edge, the node that the edge has ended. Few have one. */
  readonly #ended = new Map<number, number>();

  constructor(
    readonly edges: Edges,
    rows: number,
    readonly minClusterSize: number,
  ) {
    this.pointNodes = new Int32Array(rows).fill(NOISE);
    this.pointRadii = new Float64Array(rows).fill(Infinity);
    this.#sets = new DisjointSets(rows);
    this.#nodes = new Int32Array(rows).fill(SMALL);
    this.#counts = new Int32Array(rows).fill(1);
    this.#next = sequence(rows);
  }

  #newNode(): number {
    this.radii.push(Infinity);
    this.sizes.push(0);
    return this.parents.push(-1) - 1;
  }

  #admit(set: number, node: number): void {
    let point = set;
    do {
      this.pointNodes[point] = node;
      this.pointRadii[point] = this.radius;
      point = this.#next[point];
    } while (point !== set);
  }

  #join(a: number, b: number, node: number): void {
    this.#sets.join(a, b);
    const root = Math.min(a, b);
    this.#counts[root] = this.#counts[a] + this.#counts[b];
    this.#nodes[root] = node;
  }

  #end(set: number, key: number): void {
    const node = this.#nodes[set];
    if (node === MERGING) return;
    this.radii[node] = this.radius;
    this.sizes[node] = this.#counts[set];
    this.#ended.set(key, node);
  }

  /**
   * Edges of one length go through four steps together, so that their order invents no cluster that lasts
   * for no range of radii: small sets join, those join nodes, nodes join, and what is new becomes a node.
   */
  step(step: number, start: number, end: number): void {
    const { sources, targets } = this.edges;
    const [sets, nodes, next] = [this.#sets, this.#nodes, this.#next];
    for (let edge = start; edge < end; edge++) {
      const a = sets.find(sources[edge]);
      const b = sets.find(targets[edge]);
      if (step === 3) this.#finish(a, edge);
      else if (a === b || Number(nodes[a] !== SMALL) + Number(nodes[b] !== SMALL) !== step)
        continue;
      else if (step === 0) {
        const after = next[a];
        next[a] = next[b];
        next[b] = after;
        this.#join(a, b, SMALL);
      } else if (step === 1) {
        const node = Math.max(nodes[a], nodes[b]);
        this.#admit(nodes[a] === SMALL ? a : b, node);
        this.#join(a, b, node);
      } else {
        this.#end(a, 2 * edge);
        this.#end(b, 2 * edge + 1);
        this.#join(a, b, MERGING);
      }
    }
  }

  #finish(set: number, edge: number): void {
    const nodes = this.#nodes;
    if (nodes[set] === MERGING) nodes[set] = this.#newNode();
    else if (nodes[set] === SMALL && this.#counts[set] >= this.minClusterSize)
      this.#admit(set, (nodes[set] = this.#newNode()));
    for (let key = 2 * edge; key < 2 * edge + 2 && this.#ended.size > 0; key++) {
      const child = this.#ended.get(key);
      if (child !== undefined) this.parents[child] = nodes[set];
      this.#ended.delete(key);
    }
  }

  /** The root holds all members, even if they are too few for a cluster. */
  close(members: Int32Array): void {
    if (this.parents.length === 0) this.#newNode();
    if (members.length > 0 && this.#nodes[members[0]] === SMALL) this.#admit(members[0], 0);
    this.sizes[this.sizes.length - 1] = members.length;
  }
}

const STEPS = 4;

/** The sorted edges span the `members` of the rows. Another row is in no node. */
export async function condense(
  edges: Edges,
  members: Int32Array,
  rows: number,
  minClusterSize: number,
  signal: AbortSignal | undefined,
): Promise<Hierarchy> {
  const { lengths } = edges;
  const builder = new Builder(edges, rows, minClusterSize);
  const endOfTie = (first: number): number => {
    let end = first + 1;
    while (end < lengths.length && lengths[end] === lengths[first]) end++;
    return end;
  };
  /** Adds about a slice of edges, stops before a longer tie, and returns the next edge. */
  const addShortTies = (from: number): number => {
    let first = from;
    while (first < Math.min(lengths.length, from + SLICE)) {
      const end = endOfTie(first);
      if (end - first > SLICE) break;
      builder.radius = lengths[first];
      for (let step = 0; step < STEPS; step++) builder.step(step, first, end);
      first = end;
    }
    return first;
  };
  for (let next = 0; next < lengths.length;) {
    await pace(signal);
    const first = next;
    next = addShortTies(first);
    if (next > first) continue;
    next = endOfTie(first);
    builder.radius = lengths[first];
    for (let step = 0; step < STEPS; step++)
      await inSlices(next - first, 16, signal, (start, end) =>
        builder.step(step, first + start, first + end),
      );
  }
  builder.close(members);

  const { pointNodes, pointRadii } = builder;
  const last = builder.parents.length - 1;
  const turned = (node: number): number => (node < 0 ? node : last - node);
  await inSlices(rows, 2, signal, (start, end) => {
    for (let row = start; row < end; row++) pointNodes[row] = turned(pointNodes[row]);
  });
  return {
    parents: Int32Array.from(builder.parents).reverse().map(turned),
    radii: Float64Array.from(builder.radii).reverse(),
    sizes: Int32Array.from(builder.sizes).reverse(),
    pointNodes,
    pointRadii,
  };
}
