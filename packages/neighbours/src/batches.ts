// Exact neighbours of rows that are too wide for the screen, by showing every row all the others, a batch at a time.
import { packCentroids, referenceBatch, tileScratchBytes } from "@shoal/core-wasm";
import { inSlices } from "@shoal/data/internal";
import { type Rows, type Workspace, scratch } from "@shoal/engine/internal";
import {
  type Lists,
  type Neighbours,
  asRows,
  insertionCost,
  newLists,
  readLists,
} from "./lists.js";

/** Lists of places in `order` for the rows of `asked`. `selves` has the place that each leaves out, or −1 if it needs no list. */
async function compared(
  work: Workspace,
  rows: Rows,
  order: Int32Array,
  asked: Rows,
  selves: Int32Array,
  count: number,
): Promise<Lists> {
  const tables = { selves: await work.tableOf(selves), ...newLists(work, asked.rows, count) };
  const batch = referenceBatch(rows.columns);
  for (let firstIndex = 0; firstIndex < order.length; firstIndex += batch) {
    const picks = order.subarray(firstIndex, firstIndex + batch);
    await work.run(
      "neighbourBatch",
      asked,
      picks.length * (asked.rowLength + 1 + insertionCost(count) / 2),
      {
        ...tables,
        k: picks.length,
        firstIndex,
        count,
        references: packCentroids(await work.take(rows, picks), asked),
        scratch: scratch(tileScratchBytes(picks.length, asked)),
      },
    );
  }
  const lists = await readLists(work, tables);
  tables.selves.release();
  return lists;
}

/** For each row of `asked`, its nearest `count` members, as rows. */
export async function batchesFor(
  work: Workspace,
  rows: Rows,
  members: Int32Array,
  asked: Rows,
  count: number,
): Promise<Lists> {
  const beyondAll = new Int32Array(asked.rows).fill(members.length);
  return asRows(await compared(work, rows, members, asked, beyondAll, count), members, work.signal);
}

export async function byBatches(
  work: Workspace,
  rows: Rows,
  order: Int32Array,
  count: number,
): Promise<Neighbours> {
  const nodes = new Int32Array(rows.rows).fill(-1);
  order.forEach((row, node) => (nodes[row] = node));
  const { indices, distances } = await compared(work, rows, order, rows, nodes, count);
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
