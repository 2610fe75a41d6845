import type { Adjacency } from "@shoal/data/internal";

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
