import type { Trial } from "@shoal/bench";
import type { DensePoints } from "@shoal/data";
import { createEngine } from "@shoal/engine";
import { adjustedRand } from "@shoal/metrics";
import { type SpectralResult, spectral } from "@shoal/spectral";

interface Input extends DensePoints {
  truth: Int32Array;
  k: number;
  threads: number;
  options: object;
}

export function shoal({
  data,
  rows,
  columns,
  truth,
  k,
  threads,
  options,
}: Input): Trial<SpectralResult> {
  const engine = createEngine({ threads });
  return {
    run: () => spectral({ data, rows, columns }, { k, engine, ...options }),
    score: ({ labels }) => ({ adjustedRand: adjustedRand(truth, labels) }),
  };
}
