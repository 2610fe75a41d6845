// The lists that an approximate search improves. They are longer than asked for, and hold estimates.
import { wideScratchBytes } from "@shoal/core-wasm";
import { scratch, whole } from "@shoal/engine/internal";
import {
  type ListTables,
  type Lists,
  newLists,
  placesIn,
  readLists,
  readReaches,
  releaseLists,
} from "../lists.js";
import { type Slots, gather, scanCells, sortByCell } from "./cells.js";
import { type Screened, viewOf } from "./space.js";

export interface Draft {
  readonly space: Screened;
  /** Every row that is searched, in its nearest leader's cell. */
  readonly slots: Slots;
  /** Each row's slot, or −1. */
  readonly slotOf: Int32Array;
  readonly lists: ListTables;
}

const ROUGH = { skipsSelf: true, isRough: true };

/** Each query's nearest `width` in its cell. */
export async function draftOf(space: Screened, slots: Slots, width: number): Promise<Draft> {
  const lists = await scanCells(space, space, slots, width, ROUGH);
  return { space, slots, slotOf: placesIn(slots.queries, space.rows.rows), lists };
}

/** The lists of this many slots usually take about 50 MB. */
const BATCH = 2 ** 18;

/** Offers each query of `away` the members of its cell there. A row may be a query many times. */
export async function offerCells({ space, slotOf, lists }: Draft, away: Slots): Promise<void> {
  const { work } = space;
  const { rows: size, width: count } = lists.indices;
  const reaches = await readReaches(work, lists);
  for (let first = 0; first < away.queries.length; first += BATCH) {
    const [queries, cells] = [away.queries, away.cells].map((all) =>
      all.subarray(first, first + BATCH),
    );
    const owners = await gather(slotOf, queries, work.signal);
    const limits = new Float64Array(owners.length);
    for (let slot = 0; slot < owners.length; slot++) limits[slot] = reaches[owners[slot]];
    const other = await scanCells(space, space, { ...away, queries, cells }, count, {
      ...ROUGH,
      limits,
    });
    const { starts, items: picks } = await sortByCell(owners, 1, size, work.signal);
    await work.run("mergeLists", size, count * count, {
      starts,
      picks,
      otherIndices: whole(other.indices),
      otherDistances: whole(other.distances),
      count,
      ...lists,
    });
    releaseLists(other);
  }
}

/** The nearest `count` in the lists of these rows, at their true distances. */
export async function measured(
  { space, slotOf, lists }: Draft,
  rows: Int32Array,
  count: number,
): Promise<Lists> {
  const { work } = space;
  const { values, single, columns } = viewOf(space);
  const found = newLists(work, rows.length, count);
  const tables = {
    queries: await work.tableOf(rows),
    picks: await work.tableOf(await gather(slotOf, rows, work.signal)),
  };
  await work.run("measureLists", rows.length, count * columns, {
    values,
    single,
    columns,
    ...tables,
    width: lists.indices.width,
    roughIndices: whole(lists.indices),
    roughDistances: whole(lists.distances),
    count,
    ...found,
    scratch: scratch(wideScratchBytes(columns)),
  });
  for (const table of Object.values(tables)) table.release();
  return readLists(work, found);
}
