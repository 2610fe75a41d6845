import type { Trial } from "@shoal/bench";
import type { DensePoints } from "@shoal/data";
import { createEngine } from "@shoal/engine";
import { type AgglomerativeResult, type Linkage, agglomerative } from "@shoal/hierarchy";
import { adjustedRand } from "@shoal/metrics";

interface Input extends DensePoints {
  truth: Int32Array;
  k: number;
  linkage: Linkage;
  threads: number;
}

export function shoal(input: Input): Trial<AgglomerativeResult> {
  const { data, rows, columns, truth, k, linkage, threads } = input;
  const engine = createEngine({ threads });
  return {
    run: () => agglomerative({ data, rows, columns }, { k, linkage, engine }),
    score: ({ labels, tree }) => ({
      adjustedRand: adjustedRand(truth, labels),
      heights: tree.heights.reduce((sum, height) => sum + height, 0),
    }),
  };
}
