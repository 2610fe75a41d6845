import type { Trial } from "@shoal/bench";
import type { DensePoints } from "@shoal/data";
import { createEngine } from "@shoal/engine";
import { type NeighbourLists, type Search, nearestNeighbours } from "@shoal/neighbours";

interface Input extends DensePoints {
  neighbours: number;
  /** One row in this many is judged. */
  stride: number;
  /** Each judged row's distance to its last true neighbour, with a margin for float32. */
  reaches: Float64Array;
  search: Search;
  threads: number;
}

export function shoal({
  data,
  rows,
  columns,
  neighbours,
  stride,
  reaches,
  search,
  threads,
}: Input): Trial<NeighbourLists> {
  const engine = createEngine({ threads });
  return {
    run: () => nearestNeighbours({ data, rows, columns }, { neighbours, search, engine }),
    score({ distances }) {
      let hits = 0;
      reaches.forEach((reach, i) => {
        const first = i * stride * neighbours;
        hits += distances.subarray(first, first + neighbours).filter((own) => own <= reach).length;
      });
      return { recall: hits / (reaches.length * neighbours) };
    },
  };
}
