import type { Trial } from "@shoal/bench";
import type { DensePoints } from "@shoal/data";
import { createEngine } from "@shoal/engine";
import { EvolutionaryKMeans, type EvolutionaryKMeansResult } from "@shoal/evolutionary-kmeans";

export function shoal(
  input: DensePoints & { saved: Int32Array; threads: number },
): Trial<EvolutionaryKMeansResult> {
  const { data, rows, columns, saved, threads } = input;
  const engine = createEngine({ threads });
  return {
    run: () =>
      EvolutionaryKMeans.load(Uint8Array.from(saved), { engine }).step({ data, rows, columns }),
    score: ({ inertia, iterations }) => ({ inertia, iterations }),
  };
}
