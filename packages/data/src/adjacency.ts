import { inSlices } from "./pace.js";

/** A symmetric sparse matrix. Each of a row's columns occurs once. */
export interface Adjacency {
  readonly size: number;
  readonly indptr: Int32Array;
  readonly indices: Int32Array;
  readonly values: Float64Array;
}

function grown<T extends Int32Array | Float64Array>(array: T): T {
  const larger = new (array.constructor as new (length: number) => T)(2 * array.length);
  larger.set(array);
  return larger;
}

/** Gathers undirected edges between numbered nodes. */
export class EdgeBuffer {
  #ends: Int32Array;
  #weights: Float64Array;
  #count = 0;

  constructor(capacity = 1024) {
    this.#ends = new Int32Array(2 * capacity + 2);
    this.#weights = new Float64Array(capacity + 1);
  }

  add(a: number, b: number, weight: number): void {
    if (weight === 0) return;
    if (this.#count === this.#weights.length) {
      this.#ends = grown(this.#ends);
      this.#weights = grown(this.#weights);
    }
    this.#ends[2 * this.#count] = a;
    this.#ends[2 * this.#count + 1] = b;
    this.#weights[this.#count++] = weight;
  }

  /** Where each node's entries start. */
  async #rowStarts(size: number, signal: AbortSignal | undefined): Promise<Int32Array> {
    const ends = this.#ends;
    const starts = new Int32Array(size + 1);
    await inSlices(this.#count, 4, signal, (start, end) => {
      for (let edge = start; edge < end; edge++) {
        starts[ends[2 * edge] + 1]++;
        if (ends[2 * edge] !== ends[2 * edge + 1]) starts[ends[2 * edge + 1] + 1]++;
      }
    });
    for (let node = 0; node < size; node++) starts[node + 1] += starts[node];
    return starts;
  }

  /** The matrix of edges among which there is no repeat and no loop. Its rows are not sorted. */
  async toSimpleAdjacency(size: number, signal?: AbortSignal): Promise<Adjacency> {
    const [ends, weights] = [this.#ends, this.#weights];
    const indptr = await this.#rowStarts(size, signal);
    const next = indptr.slice();
    const indices = new Int32Array(indptr[size]);
    const values = new Float64Array(indptr[size]);
    await inSlices(this.#count, 16, signal, (start, end) => {
      for (let half = 2 * start; half < 2 * end; half++) {
        const at = next[ends[half]]++;
        indices[at] = ends[half ^ 1];
        values[at] = weights[half >> 1];
      }
    });
    return { size, indptr, indices, values };
  }

  /** The matrix with sorted rows. Repeats add up, unless `join` is given. A loop is a diagonal entry. */
  async toAdjacency(
    size: number,
    signal?: AbortSignal,
    join?: (a: number, b: number) => number,
  ): Promise<Adjacency> {
    const [ends, weights] = [this.#ends, this.#weights];
    const starts = await this.#rowStarts(size, signal);

    // A half-edge is a position in `ends`; its other end is at that position xor 1.
    const halves = new Int32Array(starts[size]);
    const next = starts.slice();
    await inSlices(this.#count, 16, signal, (start, end) => {
      for (let half = 2 * start; half < 2 * end; half += 2) {
        halves[next[ends[half]]++] = half;
        if (ends[half] !== ends[half + 1]) halves[next[ends[half + 1]]++] = half + 1;
      }
    });

    // Transposing a symmetric matrix sorts its rows, which puts repeats side by side.
    const indices = new Int32Array(halves.length);
    const values = new Float64Array(halves.length);
    next.set(starts);
    await inSlices(halves.length, 16, signal, (start, end) => {
      for (let at = start; at < end; at++) {
        const column = ends[halves[at]];
        const row = ends[halves[at] ^ 1];
        if (next[row] === starts[row] || indices[next[row] - 1] !== column)
          indices[next[row]++] = column;
        const place = next[row] - 1;
        const weight = weights[halves[at] >> 1];
        values[place] = join ? join(values[place], weight) : values[place] + weight;
      }
    });

    const indptr = new Int32Array(size + 1);
    await inSlices(size, 16 + halves.length / size, signal, (start, end) => {
      for (let row = start; row < end; row++) {
        indptr[row + 1] = indptr[row] + next[row] - starts[row];
        if (indptr[row] === starts[row]) continue;
        indices.copyWithin(indptr[row], starts[row], next[row]);
        values.copyWithin(indptr[row], starts[row], next[row]);
      }
    });
    const stored = indptr[size];
    return {
      size,
      indptr,
      indices: indices.subarray(0, stored),
      values: values.subarray(0, stored),
    };
  }
}

/** The entry at (row, column) of a matrix with sorted rows. */
export function entryAt(
  { indptr, indices, values }: Adjacency,
  row: number,
  column: number,
): number {
  let [low, high] = [indptr[row], indptr[row + 1]];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (indices[middle] === column) return values[middle];
    if (indices[middle] < column) low = middle + 1;
    else high = middle;
  }
  return 0;
}

/** Calls `body` on ranges of rows that each take a short time, leaving the event loop free. */
export function inRowSlices(
  { size, values }: Adjacency,
  signal: AbortSignal | undefined,
  body: (start: number, end: number) => void,
): Promise<void> {
  return inSlices(size, 4 + (2 * values.length) / size, signal, body);
}
