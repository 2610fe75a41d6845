import { inSlices } from "./pace.js";
import type { SparsePoints } from "./types.js";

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

// The loops over edges are functions of the module, on plain arrays. V8 drops the optimised code of a closure
// at a major collection, after which a small graph would take several times as long to read.

function countEnds(ends: Int32Array, counts: Int32Array, start: number, end: number): void {
  for (let edge = start; edge < end; edge++) {
    counts[ends[2 * edge] + 1]++;
    if (ends[2 * edge] !== ends[2 * edge + 1]) counts[ends[2 * edge + 1] + 1]++;
  }
}

function accumulate(counts: Int32Array): void {
  for (let at = 1; at < counts.length; at++) counts[at] += counts[at - 1];
}

function placeEdges(
  ends: Int32Array,
  weights: Float64Array | undefined,
  next: Int32Array,
  indices: Int32Array,
  values: Float64Array,
  start: number,
  end: number,
): void {
  // A half-edge is a position in `ends`; its other end is at that position xor 1. A loop has one half.
  for (let half = 2 * start; half < 2 * end; half++) {
    if (ends[half] === ends[half ^ 1] && half % 2 === 1) continue;
    const at = next[ends[half]]++;
    indices[at] = ends[half ^ 1];
    if (weights) values[at] = weights[half >> 1];
  }
}

/** Gathers undirected edges between numbered nodes. */
export class EdgeBuffer {
  /** While one instance lives, V8 keeps the class's shape, and so the code that was optimised for it. */
  static readonly specimen = new EdgeBuffer(0);
  #ends: Int32Array;
  /** Absent while all weights are 1. */
  #weights: Float64Array | undefined;
  #count = 0;

  constructor(capacity = 1024) {
    this.#ends = new Int32Array(2 * capacity + 2);
  }

  add(a: number, b: number, weight: number): void {
    if (weight === 0) return;
    if (2 * this.#count === this.#ends.length) {
      this.#ends = grown(this.#ends);
      this.#weights &&= grown(this.#weights);
    }
    if (weight !== 1)
      this.#weights ??= new Float64Array(this.#ends.length / 2).fill(1, 0, this.#count);
    if (this.#weights) this.#weights[this.#count] = weight;
    this.#ends[2 * this.#count] = a;
    this.#ends[2 * this.#count++ + 1] = b;
  }

  /** Where each node's entries start. */
  async #rowStarts(size: number, signal: AbortSignal | undefined): Promise<Int32Array> {
    const ends = this.#ends;
    const starts = new Int32Array(size + 1);
    await inSlices(this.#count, 4, signal, (start, end) => countEnds(ends, starts, start, end));
    accumulate(starts);
    return starts;
  }

  /** The matrix with its entries in the order of the edges, so that a repeated edge is there twice. */
  async toSimpleAdjacency(size: number, signal?: AbortSignal): Promise<Adjacency> {
    const [ends, weights] = [this.#ends, this.#weights];
    const indptr = await this.#rowStarts(size, signal);
    const next = indptr.slice();
    const indices = new Int32Array(indptr[size]);
    const values = new Float64Array(indptr[size]);
    await inSlices(this.#count, 16, signal, (start, end) =>
      placeEdges(ends, weights, next, indices, values, start, end),
    );
    if (!weights)
      await inSlices(values.length, 1, signal, (start, end) => void values.fill(1, start, end));
    return { size, indptr, indices, values };
  }

  /** The matrix with sorted rows. Repeats add up, unless `join` is given. A loop is a diagonal entry. */
  async toAdjacency(size: number, signal?: AbortSignal, join?: Join): Promise<Adjacency> {
    return sortRows(
      await mergeRepeats(await this.toSimpleAdjacency(size, signal), signal, join),
      signal,
    );
  }
}

type Join = (a: number, b: number) => number;

function mergeRows(
  starts: Int32Array,
  indices: Int32Array,
  values: Float64Array,
  indptr: Int32Array,
  places: Int32Array,
  join: Join | undefined,
  start: number,
  end: number,
): void {
  for (let row = start; row < end; row++) {
    const first = indptr[row];
    let stored = first;
    for (let at = starts[row], last = starts[row + 1]; at < last; at++) {
      const column = indices[at];
      const place = places[column];
      if (place >= first) {
        values[place] = join ? join(values[place], values[at]) : values[place] + values[at];
      } else {
        indices[stored] = column;
        values[stored] = values[at];
        places[column] = stored++;
      }
    }
    indptr[row + 1] = stored;
  }
}

/** Joins a row's entries for one column where the first of them stands. The arrays are used again. */
export async function mergeRepeats(
  matrix: Adjacency,
  signal?: AbortSignal,
  join?: Join,
  columns = matrix.size,
): Promise<Adjacency> {
  const { size, indptr: starts, indices, values } = matrix;
  const indptr = new Int32Array(size + 1);
  const places = new Int32Array(columns).fill(-1);
  await inRowSlices(matrix, signal, (start, end) => {
    mergeRows(starts, indices, values, indptr, places, join, start, end);
  });
  return {
    size,
    indptr,
    indices: indices.subarray(0, indptr[size]),
    values: values.subarray(0, indptr[size]),
  };
}

/** Transposing a symmetric matrix sorts its rows. */
export async function sortRows(matrix: Adjacency, signal?: AbortSignal): Promise<Adjacency> {
  const { size, indptr, indices: rows, values: entries } = matrix;
  const [indices, values] = [new Int32Array(rows.length), new Float64Array(rows.length)];
  const next = indptr.slice();
  await inRowSlices(matrix, signal, (start, end) => {
    for (let column = start; column < end; column++) {
      for (let at = indptr[column], last = indptr[column + 1]; at < last; at++) {
        const place = next[rows[at]]++;
        indices[place] = column;
        values[place] = entries[at];
      }
    }
  });
  return { size, indptr, indices, values };
}

/** The entry at (row, column) of a matrix with sorted rows. */
export function entryAt(
  { indptr, indices, values }: Omit<SparsePoints, "columns">,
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
