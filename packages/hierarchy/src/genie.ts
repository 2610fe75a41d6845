// Genie (Gagolewski, Bartoszuk and Cena, 2016): single linkage, except that while the clusters' sizes are
// too unequal, the next merger must involve a smallest cluster.
import { inSlices, pace, sequence } from "@shoal/data/internal";
import type { Edges } from "@shoal/neighbours/internal";
import { Clusters } from "./clusters.js";
import { SizeSpread } from "./size-spread.js";
import { reordered } from "./tree.js";

/** The default of its authors' package, genieclust. */
const GINI_THRESHOLD = 0.3;

/** Edges looked at between two pauses. */
const SLICE = 4096;

/** The sorted edges of a spanning tree, in the order in which Genie merges along them. */
export async function genieMergers(
  edges: Edges,
  signal: AbortSignal | undefined,
  threshold = GINI_THRESHOLD,
): Promise<Edges> {
  const { sources, targets, lengths } = edges;
  const count = lengths.length;
  const clusters = new Clusters(count + 1);
  const spread = new SizeSpread(count + 1);
  const order = new Int32Array(count);
  // The unused edges as a linked list, whose head is at `count`.
  const next = sequence(count + 1, 1);
  next[count] = 0;
  // No unused edge up to `passed` touches a cluster of the size `sought`. Mergers make no such cluster.
  let [passed, sought, merged] = [count, 1, 0];

  const advance = (): void => {
    for (let step = 0; step < SLICE && merged < count; step++) {
      // Equal rows merge first, whatever the sizes.
      const isForced = spread.giniIndex > threshold && lengths[next[count]] > 0;
      if (spread.smallest !== sought) {
        sought = spread.smallest;
        passed = count;
      }
      const before = isForced ? passed : count;
      const edge = next[before];
      const a = clusters.find(sources[edge]);
      const b = clusters.find(targets[edge]);
      if (isForced && clusters.sizeOf(a) !== sought && clusters.sizeOf(b) !== sought) {
        passed = edge;
        continue;
      }
      next[before] = next[edge];
      if (passed === edge) passed = before;
      order[merged++] = edge;
      spread.merge(clusters.sizeOf(a), clusters.sizeOf(b));
      clusters.merge(a, b);
    }
  };
  while (merged < count) {
    await pace(signal);
    advance();
  }

  // A forced merger may be longer than later ones. It is lowered to them, so that heights never fall.
  const mergers = await reordered(edges, order, signal);
  const heights = mergers.lengths;
  await inSlices(count - 1, 2, signal, (start, end) => {
    for (let i = count - 2 - start; i > count - 2 - end; i--) {
      heights[i] = Math.min(heights[i], heights[i + 1]);
    }
  });
  return mergers;
}
