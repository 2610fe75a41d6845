import { type Adjacency, inRowSlices, inSlices } from "@shoal/data/internal";

export interface Components {
  /** Each node's component, numbered in order of their first nodes. */
  readonly of: Int32Array;
  readonly sizes: number[];
}

export async function connectedComponents(
  graph: Adjacency,
  signal: AbortSignal | undefined,
): Promise<Components> {
  const { size, indptr, indices } = graph;
  const of = new Int32Array(size).fill(-1);
  const sizes: number[] = [];
  const queue = new Int32Array(size);
  let [tail, unseen] = [0, 0];
  await inRowSlices(graph, signal, (start, end) => {
    for (let head = start; head < end; head++) {
      if (head === tail) {
        while (of[unseen] >= 0) unseen++;
        of[(queue[tail++] = unseen)] = sizes.push(0) - 1;
      }
      const node = queue[head];
      sizes[of[node]]++;
      for (let at = indptr[node]; at < indptr[node + 1]; at++) {
        if (of[indices[at]] < 0) of[(queue[tail++] = indices[at])] = of[node];
      }
    }
  });
  return { of, sizes };
}

export async function degreesOf(
  graph: Adjacency,
  signal: AbortSignal | undefined,
): Promise<Float64Array> {
  const { indptr, values } = graph;
  const degrees = new Float64Array(graph.size);
  await inRowSlices(graph, signal, (start, end) => {
    for (let node = start; node < end; node++) {
      let degree = 0;
      for (let at = indptr[node], last = indptr[node + 1]; at < last; at++) degree += values[at];
      degrees[node] = degree;
    }
  });
  return degrees;
}

/** diag(factors)·graph·diag(factors) */
export async function scaleGraph(
  graph: Adjacency,
  factors: Float64Array,
  signal: AbortSignal | undefined,
): Promise<Adjacency> {
  const { indptr, indices } = graph;
  const values = new Float64Array(graph.values.length);
  await inRowSlices(graph, signal, (start, end) => {
    for (let node = start; node < end; node++) {
      for (let at = indptr[node]; at < indptr[node + 1]; at++) {
        values[at] = graph.values[at] * factors[node] * factors[indices[at]];
      }
    }
  });
  return { ...graph, values };
}

/** Builds a sparse matrix a row at a time, adding up what lands on one entry. Rows are not sorted. */
export class RowBuilder {
  readonly #indptr: Int32Array;
  readonly #indices: Int32Array;
  readonly #values: Float64Array;
  /** For each column, one more than where it last stood. */
  readonly #places: Int32Array;
  #row = 0;
  #stored = 0;

  /** `capacity` must cover all entries. What is not used is never touched, and costs no memory. */
  constructor(size: number, capacity: number) {
    this.#indptr = new Int32Array(size + 1);
    this.#indices = new Int32Array(capacity);
    this.#values = new Float64Array(capacity);
    this.#places = new Int32Array(size);
  }

  add(column: number, value: number): void {
    if (value === 0) return;
    if (this.#places[column] <= this.#indptr[this.#row]) {
      this.#indices[this.#stored] = column;
      this.#places[column] = ++this.#stored;
    }
    this.#values[this.#places[column] - 1] += value;
  }

  endRow(): void {
    this.#indptr[++this.#row] = this.#stored;
  }

  finish(): Adjacency {
    const [indices, values] = [
      this.#indices.subarray(0, this.#stored),
      this.#values.subarray(0, this.#stored),
    ];
    return { size: this.#row, indptr: this.#indptr, indices, values };
  }
}

/** The graph between groups of nodes. `order` lists the nodes group by group; others are left out. */
export async function contract(
  graph: Adjacency,
  groups: Int32Array,
  count: number,
  order: Int32Array,
  signal: AbortSignal | undefined,
): Promise<Adjacency> {
  const { indptr, indices, values } = graph;
  const capacity = order.reduce((stored, node) => stored + indptr[node + 1] - indptr[node], 0);
  const builder = new RowBuilder(count, capacity);
  await inSlices(order.length, 4 + (4 * capacity) / order.length, signal, (start, end) => {
    for (let i = start; i < end; i++) {
      const node = order[i];
      for (let at = indptr[node]; at < indptr[node + 1]; at++) {
        if (groups[indices[at]] >= 0) builder.add(groups[indices[at]], values[at]);
      }
      if (groups[order[i + 1]] !== groups[node]) builder.endRow();
    }
  });
  return builder.finish();
}
