// Exact neighbours of rows that are too wide for the screen, by showing every row all the others, a batch at a time.
import { packCentroids, referenceBatch, tileScratchBytes } from "@shoal/core-wasm";
import { inSlices } from "@shoal/data/internal";
import { type Rows, type Workspace, scratch } from "@shoal/engine/internal";
import { type Neighbours, insertionCost, readLists } from "./lists.js";

export async function byBatches(
  work: Workspace,
  rows: Rows,
  order: Int32Array,
  count: number,
): Promise<Neighbours> {
  const nodes = new Int32Array(rows.rows).fill(-1);
  order.forEach((row, node) => (nodes[row] = node));
  const tables = {
    selves: await work.tableOf(nodes),
    indices: work.table(Int32Array, rows.rows, count),
    distances: work.table(Float64Array, rows.rows, count),
  };
  const batch = referenceBatch(rows.columns);
  for (let firstIndex = 0; firstIndex < order.length; firstIndex += batch) {
    const picks = order.subarray(firstIndex, firstIndex + batch);
    await work.run(
      "neighbourBatch",
      rows,
      picks.length * (rows.rowLength + 1 + insertionCost(count) / 2),
      {
        ...tables,
        k: picks.length,
        firstIndex,
        count,
        references: packCentroids(await work.take(rows, picks), rows),
        scratch: scratch(tileScratchBytes(picks.length, rows)),
      },
    );
  }
  const { indices, distances } = await readLists(work, tables);
  tables.selves.release();
  await inSlices(order.length, count + 16, work.signal, (start, end) => {
    for (let node = start; node < end; node++) {
      for (const array of [indices, distances])
        array.copyWithin(node * count, order[node] * count, (order[node] + 1) * count);
    }
  });
  const length = order.length * count;
  return {
    order,
    count,
    search: "exact",
    indices: indices.subarray(0, length),
    distances: distances.subarray(0, length),
  };
}
