// Genie (Gagolewski, Bartoszuk and Cena, 2016): single linkage, except that while the clusters' sizes are
// too unequal, the next merger must involve a smallest cluster.
import { inSlices, pace, sequence } from "@shoal/data/internal";
import { type Edges, arranged } from "@shoal/neighbours/internal";
import { Clusters } from "./clusters.js";
import { SizeSpread } from "./size-spread.js";

/** The default of its authors' package, genieclust. */
const GINI_THRESHOLD = 0.3;

/** Edges looked at between two pauses. */
const SLICE = 4096;

/** The search for each next merger, which can pause. */
class Merging {
  /** While one instance lives, V8 keeps the class's shape, and so the code that was optimised for it. */
  static readonly specimen = new Merging(
    new Int32Array(0),
    new Int32Array(0),
    new Float64Array(0),
    GINI_THRESHOLD,
  );
  /** The edges of the `merged` mergers so far. */
  readonly order: Int32Array;
  merged = 0;
  readonly #clusters: Clusters;
  readonly #spread: SizeSpread;
  /** The unused edges as a linked list, whose head is its last entry. */
  readonly #next: Int32Array;
  /** No unused edge up to `passed` touches a cluster of the size `sought`. Mergers make no such cluster. */
  #passed: number;
  #sought = 1;

  constructor(
    private readonly sources: Int32Array,
    private readonly targets: Int32Array,
    private readonly lengths: Float64Array,
    private readonly threshold: number,
  ) {
    const count = (this.#passed = lengths.length);
    this.order = new Int32Array(count);
    this.#clusters = new Clusters(count + 1);
    this.#spread = new SizeSpread(count + 1);
    this.#next = sequence(count + 1, 1);
    this.#next[count] = 0;
  }

  advance(): void {
    const clusters = this.#clusters;
    const spread = this.#spread;
    const next = this.#next;
    const head = this.order.length;
    for (let step = 0; step < SLICE && this.merged < head; step++) {
      // Equal rows merge first, whatever the sizes.
      const isForced = spread.giniIndex > this.threshold && this.lengths[next[head]] > 0;
      if (spread.smallest !== this.#sought) {
        this.#sought = spread.smallest;
        this.#passed = head;
      }
      const before = isForced ? this.#passed : head;
      const edge = next[before];
      const a = clusters.find(this.sources[edge]);
      const b = clusters.find(this.targets[edge]);
      if (isForced && clusters.sizeOf(a) !== this.#sought && clusters.sizeOf(b) !== this.#sought) {
        this.#passed = edge;
        continue;
      }
      next[before] = next[edge];
      if (this.#passed === edge) this.#passed = before;
      this.order[this.merged++] = edge;
      spread.merge(clusters.sizeOf(a), clusters.sizeOf(b));
      clusters.merge(a, b);
    }
  }
}

/** The sorted edges of a spanning tree, in the order in which Genie merges along them. */
export async function genieMergers(
  edges: Edges,
  signal: AbortSignal | undefined,
  threshold = GINI_THRESHOLD,
): Promise<Edges> {
  const count = edges.lengths.length;
  const merging = new Merging(edges.sources, edges.targets, edges.lengths, threshold);
  while (merging.merged < count) {
    await pace(signal);
    merging.advance();
  }

  // A forced merger may be longer than later ones. It is lowered to them, so that heights never fall.
  const mergers = await arranged(edges, merging.order, signal);
  const heights = mergers.lengths;
  await inSlices(count - 1, 2, signal, (start, end) => {
    for (let i = count - 2 - start; i > count - 2 - end; i--) {
      heights[i] = Math.min(heights[i], heights[i + 1]);
    }
  });
  return mergers;
}
