// Approximate neighbours of wide rows: scan overlapping cells, and improve the lists by NN-descent, until
// a sample of the rows shows the recall that was asked for.
import { SHORT_LIST } from "@shoal/core-wasm";
import type { Random } from "@shoal/data";
import { sequence } from "@shoal/data/internal";
import { type Lists, type Neighbours, asNeighbours, readLists } from "../lists.js";
import { RecallCheck } from "../recall.js";
import { ROWS_PER_LEADER, scanCells, slotsOf } from "./cells.js";
import { descend } from "./descent.js";
import { exactFor } from "./exact.js";
import type { Screened } from "./space.js";

/** Cells of about 500 rows then cost about as much to scan as the descent that follows. */
const FIRST_PROBES = 10;

/** Some lists are not full, because their cells had too few members. They get their exact neighbours. */
async function completed(
  space: Screened,
  queries: Int32Array,
  members: Int32Array,
  lists: Lists,
): Promise<Lists> {
  const count = lists.indices.length / queries.length;
  const short = sequence(queries.length).filter(
    (slot) => lists.indices[(slot + 1) * count - 1] < 0,
  );
  const exact = await exactFor(
    space,
    space,
    short.map((slot) => queries[slot]),
    members,
    count,
  );
  short.forEach((slot, i) => {
    for (const part of ["indices", "distances"] as const)
      lists[part].set(exact[part].subarray(i * count, (i + 1) * count), slot * count);
  });
  return lists;
}

/** Lists are kept longer than asked for, since short ones leave NN-descent too few paths to follow. */
const widthFor = (count: number): number => Math.max(count, 12) + 3;

/** Gives nothing if an exact search would be quicker, as on few rows or on noise. */
export async function approximateAmong(
  space: Screened,
  members: Int32Array,
  count: number,
  recall: number,
  random: Random,
): Promise<Neighbours | undefined> {
  const { work, rows } = space;
  const check = new RecallCheck(members, count, random, (sample) =>
    exactFor(space, space, sample, members, count),
  );
  for (let [probes, width] = [FIRST_PROBES, widthFor(count)]; width <= SHORT_LIST; probes *= 3) {
    // An exact search screens n / 2 pairs for each row, and in a quicker way than descent does.
    if (2 * (probes * ROWS_PER_LEADER + width ** 2) > members.length / 2) break;
    const slots = await slotsOf(space, space, members, members, { probes, random });
    const tables = await scanCells(space, space, slots, width, { skipsSelf: true, isRough: true });
    // Each round finds a fraction of what the one before did, so what is left is less than the last gain.
    await descend(space, slots, tables, 1 - recall);
    const lists = await completed(space, slots.queries, members, await readLists(work, tables));
    const found = await asNeighbours(
      slots.queries,
      lists,
      { count, width, rows: rows.rows, search: "approximate" },
      work.signal,
    );
    if (await check.passes(found, recall)) return found;
    width = Math.min(SHORT_LIST, Math.ceil(1.5 * width));
  }
  return undefined;
}
