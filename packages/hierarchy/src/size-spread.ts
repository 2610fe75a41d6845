/** The clusters' sizes and their Gini index. n rows have under √(2n) different sizes, which bounds each change. */
export class SizeSpread {
  /** While one instance lives, V8 keeps the class's shape, and so the code that was optimised for it. */
  static readonly specimen = new SizeSpread(0);
  /** The different sizes in ascending order, and how many clusters have each. */
  readonly #sizes: Int32Array;
  readonly #counts: Int32Array;
  #kinds = 1;
  #clusters: number;
  /** The rows in the clusters, which are fewer than all in the middle of a merger. */
  #held: number;
  /** The sum over all pairs of clusters of the difference in size. */
  #differences = 0;

  constructor(private readonly rows: number) {
    const room = Math.ceil(Math.sqrt(2 * rows)) + 2;
    this.#sizes = new Int32Array(room).fill(1);
    this.#counts = new Int32Array(room).fill(rows);
    this.#clusters = this.#held = rows;
  }

  get smallest(): number {
    return this.#sizes[0];
  }

  /** 0 if all sizes are equal, and near 1 if one cluster has nearly all rows. */
  get giniIndex(): number {
    return this.#differences / (this.rows * (this.#clusters - 1));
  }

  merge(a: number, b: number): void {
    this.#add(a, -1);
    this.#add(b, -1);
    this.#add(a + b, 1);
  }

  #add(size: number, change: number): void {
    const sizes = this.#sizes;
    const counts = this.#counts;
    // Only the smaller sizes are visited: what the larger ones add follows from the totals.
    let at = 0;
    let fewer = 0;
    let rowsInFewer = 0;
    for (; at < this.#kinds && sizes[at] < size; at++) {
      fewer += counts[at];
      rowsInFewer += counts[at] * sizes[at];
    }
    const others = this.#clusters - fewer;
    this.#differences += change * (size * (fewer - others) + this.#held - 2 * rowsInFewer);
    this.#clusters += change;
    this.#held += change * size;
    if (at === this.#kinds || sizes[at] !== size) {
      for (let i = this.#kinds++; i > at; i--) {
        sizes[i] = sizes[i - 1];
        counts[i] = counts[i - 1];
      }
      sizes[at] = size;
      counts[at] = 0;
    }
    if ((counts[at] += change) > 0) return;
    for (this.#kinds--; at < this.#kinds; at++) {
      sizes[at] = sizes[at + 1];
      counts[at] = counts[at + 1];
    }
  }
}
