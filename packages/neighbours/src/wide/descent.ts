// NN-descent (Dong, Charikar and Li, 2011): a neighbour's neighbour is likely to be a neighbour.
import { FRESH, wideScratchBytes } from "@shoal/core-wasm";
import { inSlices } from "@shoal/data/internal";
import { scratch, sum } from "@shoal/engine/internal";
import type { ListTables } from "../lists.js";
import type { Slots } from "./cells.js";
import { type Screened, pairCost, viewOf } from "./space.js";

/**
 * Each row's own neighbours, and then as many of the rows that list it as fit, those that rank it highest
 * first. A link is marked `FRESH` unless an earlier round has followed it.
 */
async function linksOf(
  queries: Int32Array,
  indices: Int32Array,
  rows: number,
  degree: number,
  isFirst: boolean,
  signal: AbortSignal | undefined,
): Promise<Int32Array> {
  const count = indices.length / queries.length;
  const links = new Int32Array(rows * degree);
  const lengths = new Uint8Array(rows);
  const mark = isFirst ? FRESH : 0;
  await inSlices(links.length, 1, signal, (start, end) => void links.fill(-1, start, end));
  await inSlices(queries.length, 2 * count, signal, (start, end) => {
    for (let slot = start; slot < end; slot++) {
      const row = queries[slot];
      let i = 0;
      for (; i < count && indices[slot * count + i] >= 0; i++)
        links[row * degree + i] = indices[slot * count + i] | mark;
      lengths[row] = i;
    }
  });
  for (let rank = 0; rank < count; rank++) {
    await inSlices(queries.length, 16, signal, (start, end) => {
      for (let slot = start; slot < end; slot++) {
        const entry = indices[slot * count + rank];
        const other = entry & ~FRESH;
        if (entry < 0 || lengths[other] === degree) continue;
        const row = queries[slot];
        const first = other * degree;
        let at = first;
        while (at < first + count && (links[at] & ~FRESH) !== row) at++;
        if (at === first + count) links[first + lengths[other]++] = row | mark | (entry & FRESH);
      }
    });
  }
  return links;
}

/** One round. Returns how many entries of the lists it has replaced. */
async function descendOnce(
  space: Screened,
  { queries, cells, starts, members }: Slots,
  lists: ListTables,
  isFirst: boolean,
): Promise<number> {
  const { work } = space;
  const { rows, columns } = space.rows;
  const count = lists.indices.width;
  const degree = 2 * count;
  const links = await linksOf(
    queries,
    await work.read(lists.indices),
    rows,
    degree,
    isFirst,
    work.signal,
  );
  const slots = { queries: await work.tableOf(queries), cells: await work.tableOf(cells) };
  const words = degree * (degree + 1) + count + 2 + Math.ceil(rows / 32);
  const { found } = await work.run("descend", queries.length, (degree ** 2 / 3) * pairCost(space), {
    ...viewOf(space),
    rows,
    links,
    degree,
    ...slots,
    starts,
    members,
    count,
    ...lists,
    found: sum(1),
    scratch: scratch(wideScratchBytes(columns) + 4 * words),
  });
  slots.queries.release();
  slots.cells.release();
  return found[0];
}

/** Descends until a round replaces at most the share `enough` of the entries, and makes all distances true. */
export async function descend(
  space: Screened,
  slots: Slots,
  lists: ListTables,
  enough: number,
): Promise<void> {
  const { work, rows } = space;
  const { rows: size, width: count } = lists.indices;
  for (
    let isFirst = true;
    (await descendOnce(space, slots, lists, isFirst)) > enough * size * count;
  )
    isFirst = false;
  const { values, single, columns } = viewOf(space);
  const queries = await work.tableOf(slots.queries);
  await work.run("measureLists", size, count * columns, {
    values,
    single,
    columns,
    queries,
    count,
    ...lists,
    scratch: scratch(wideScratchBytes(rows.columns)),
  });
  queries.release();
}
