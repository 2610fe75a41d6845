import { type Adjacency, inSlices } from "@shoal/data/internal";
import { RowBuilder } from "./row-builder.js";

/** The graph between groups of nodes. `order` lists the nodes group by group; others are left out. */
export async function contract(
  graph: Adjacency,
  groups: Int32Array,
  count: number,
  order: Int32Array,
  signal: AbortSignal | undefined,
): Promise<Adjacency> {
  const { indptr, indices, values } = graph;
  const capacity = order.reduce((stored, node) => stored + indptr[node + 1] - indptr[node], 0);
  const builder = new RowBuilder(count, capacity);
  await inSlices(order.length, 4 + (4 * capacity) / order.length, signal, (start, end) => {
    for (let i = start; i < end; i++) {
      const node = order[i];
      for (let at = indptr[node]; at < indptr[node + 1]; at++) {
        if (groups[indices[at]] >= 0) builder.add(groups[indices[at]], values[at]);
      }
      if (groups[order[i + 1]] !== groups[node]) builder.endRow();
    }
  });
  return builder.finish();
}
