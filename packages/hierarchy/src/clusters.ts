/**
 * Disjoint sets of rows that know their sizes and their numbers in the tree. Mergers come in no order of
 * place, so the time goes on cache misses: the smaller set is hung under the larger, and a row's two
 * words lie side by side.
 */
export class Clusters {
  /** While one instance lives, V8 keeps the class's shape, and so the code that was optimised for it. */
  static readonly specimen = new Clusters(0);
  /** For each row its parent, or at a root minus its size; and at a root its number less the row's. */
  readonly #words: Int32Array;
  #next: number;

  constructor(rows: number) {
    this.#words = new Int32Array(2 * rows);
    for (let row = 0; row < rows; row++) this.#words[2 * row] = -1;
    this.#next = rows;
  }

  /** The root of the row's cluster. */
  find(row: number): number {
    const words = this.#words;
    for (let parent = words[2 * row]; parent >= 0; parent = words[2 * row]) {
      const above = words[2 * parent];
      if (above < 0) return parent;
      row = words[2 * row] = above;
    }
    return row;
  }

  sizeOf(root: number): number {
    return -this.#words[2 * root];
  }

  numberOf(root: number): number {
    return root + this.#words[2 * root + 1];
  }

  merge(a: number, b: number): void {
    const words = this.#words;
    const larger = words[2 * a] <= words[2 * b] ? a : b;
    const smaller = a + b - larger;
    words[2 * larger] += words[2 * smaller];
    words[2 * larger + 1] = this.#next++ - larger;
    words[2 * smaller] = larger;
  }
}
