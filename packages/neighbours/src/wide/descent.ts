// NN-descent (Dong, Charikar and Li, 2011): a neighbour's neighbour is likely to be a neighbour.
import { FRESH, wideScratchBytes } from "@shoal/core-wasm";
import { inSlices } from "@shoal/data/internal";
import { type Table, scratch, sum, whole } from "@shoal/engine/internal";
import type { Draft } from "./draft.js";
import { pairCost, viewOf } from "./space.js";

/** For each row, the rows that list it but that it does not list, those that rank it highest first. */
async function reverseLinks({ space, slots, slotOf, lists }: Draft): Promise<Table<Int32Array>> {
  const { work } = space;
  const { queries } = slots;
  const { rows: size, width: count } = lists.indices;
  const tables = {
    queries: await work.tableOf(queries),
    oneSided: work.table(Int32Array, size, count),
  };
  await work.run("findOneSided", size, 16 * count, {
    ...tables,
    slots: slotOf,
    count,
    lists: whole(lists.indices),
  });
  const oneSided = await work.read(tables.oneSided);
  for (const table of Object.values(tables)) table.release();

  const reverse = new Int32Array(slotOf.length * count);
  const lengths = new Uint8Array(slotOf.length);
  await inSlices(reverse.length, 1, work.signal, (start, end) => void reverse.fill(-1, start, end));
  for (let rank = 0; rank < count; rank++) {
    await inSlices(size, 16, work.signal, (start, end) => {
      for (let slot = start; slot < end; slot++) {
        const entry = oneSided[slot * count + rank];
        const other = entry & ~FRESH;
        if (entry >= 0 && lengths[other] < count)
          reverse[other * count + lengths[other]++] = queries[slot] | (entry & FRESH);
      }
    });
  }
  return work.tableOf(reverse, count);
}

/** Each row's links in both directions. One is marked `FRESH` unless an earlier round has followed it. */
async function linksOf(draft: Draft, allAreFresh: boolean): Promise<Table<Int32Array>> {
  const { space, slotOf, lists } = draft;
  const { work } = space;
  const count = lists.indices.width;
  const tables = { reverse: await reverseLinks(draft), slots: await work.tableOf(slotOf) };
  const links = work.table(Int32Array, slotOf.length, 2 * count);
  await work.run("joinLinks", slotOf.length, 16 * count, {
    ...tables,
    count,
    lists: whole(lists.indices),
    allAreFresh: Number(allAreFresh),
    links,
  });
  for (const table of Object.values(tables)) table.release();
  return links;
}

/** One round. Returns the share of the lists' entries that it has replaced. */
export async function descend(draft: Draft, allAreFresh: boolean): Promise<number> {
  const { space, slots, lists } = draft;
  const { work } = space;
  const { rows, columns } = space.rows;
  const { rows: size, width: count } = lists.indices;
  const links = await linksOf(draft, allAreFresh);
  const degree = links.width;
  const tables = {
    queries: await work.tableOf(slots.queries),
    cells: await work.tableOf(slots.cells),
  };
  const words = degree * (degree + 1) + count + 2 + Math.ceil(rows / 32);
  const { found } = await work.run("descend", size, (degree ** 2 / 3) * pairCost(space), {
    ...viewOf(space),
    rows,
    links: whole(links),
    degree,
    ...tables,
    starts: slots.starts,
    members: slots.members,
    count,
    ...lists,
    found: sum(1),
    scratch: scratch(wideScratchBytes(columns) + 4 * words),
  });
  for (const table of [links, tables.queries, tables.cells]) table.release();
  return found[0] / (size * count);
}
