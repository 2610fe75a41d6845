import type { Trial } from "@shoal/bench";
import type { DensePoints } from "@shoal/data";
import { createEngine } from "@shoal/engine";
import { type NeighbourLists, type Search, nearestNeighbours } from "@shoal/neighbours";

interface Input extends DensePoints {
  neighbours: number;
  /** Each row's distance to its last true neighbour, with a margin for float32. */
  reaches: Float64Array;
  search: Search;
  threads: number;
}

export function shoal({
  data,
  rows,
  columns,
  neighbours,
  reaches,
  search,
  threads,
}: Input): Trial<NeighbourLists> {
  const engine = createEngine({ threads });
  return {
    run: () => nearestNeighbours({ data, rows, columns }, { neighbours, search, engine }),
    score: ({ distances }) => ({
      recall:
        distances.filter((distance, at) => distance <= reaches[Math.floor(at / neighbours)])
          .length / distances.length,
    }),
  };
}
