// Overlapping cells. Some rows are leaders, and every row is a member of the cells of its nearest few. A
// query is compared with the members of its nearest leader's cell. Finding a row's nearest leaders is
// the same problem with fewer rows, so the whole takes n·log n time.
import { wideScratchBytes } from "@shoal/core-wasm";
import type { Random } from "@shoal/data";
import { inSlices, sequence } from "@shoal/data/internal";
import { scratch } from "@shoal/engine/internal";
import { type ListTables, insertionCost, newLists, readLists } from "../lists.js";
import { type Screened, pairCost, viewOf } from "./space.js";

/** Cell c has the `members` from starts[c] up to starts[c + 1]. */
export interface Cells {
  readonly starts: Int32Array;
  readonly members: Int32Array;
}

/** Queries in order of their cells. Slot s has the query at `places[s]` of those that were given. */
export interface Slots extends Cells {
  readonly places: Int32Array;
  readonly queries: Int32Array;
  readonly cells: Int32Array;
}

export interface Probing {
  /** How many cells each row is a member of. */
  readonly probes: number;
  readonly random: Random;
}

/** One row in this many is a leader. A cell's queries then fill about one sheet of the screen. */
export const ROWS_PER_LEADER = 48;

/** Each slot's nearest `count` among the members of its cell. The queries are rows of `asked`. */
export async function scanCells(
  space: Screened,
  asked: Screened,
  { queries, cells, starts, members }: Omit<Slots, "places">,
  count: number,
  { skipsSelf = false, isRough = false }: { skipsSelf?: boolean; isRough?: boolean },
): Promise<ListTables> {
  const { work, rows } = space;
  let [pairs, largest] = [0, 0];
  for (let slot = 0; slot < cells.length; slot++) {
    const size = starts[cells[slot] + 1] - starts[cells[slot]];
    pairs += size;
    largest = Math.max(largest, size);
  }
  // The chunks of the largest cell take at most four times as long as the engine plans for.
  const cost =
    Math.max(pairs / cells.length, largest / 4) * pairCost(space) +
    2 * count * (insertionCost(count) + (isRough ? 0 : rows.columns));
  const lists = newLists(work, queries.length, count);
  const slots = { queries: await work.tableOf(queries), cells: await work.tableOf(cells) };
  const { values: queryValues, single: querySingle, records: queryRecords } = viewOf(asked);
  await work.run("scanCells", queries.length, cost, {
    ...viewOf(space),
    queryValues,
    querySingle,
    queryRecords,
    ...slots,
    starts,
    members,
    skipsSelf: Number(skipsSelf),
    isRough: Number(isRough),
    count,
    ...lists,
    scratch: scratch(wideScratchBytes(rows.columns)),
  });
  slots.queries.release();
  slots.cells.release();
  return lists;
}

/** Sorts items by cell. `cells` has `each` entries for each item, of which the first `used` count. */
async function sortByCell(
  cells: Int32Array,
  each: number,
  used: number,
  cellCount: number,
  signal: AbortSignal | undefined,
): Promise<{ starts: Int32Array; items: Int32Array }> {
  const size = cells.length / each;
  const starts = new Int32Array(cellCount + 1);
  await inSlices(size, 2 * used, signal, (start, end) => {
    for (let item = start; item < end; item++)
      for (let at = item * each, last = at + used; at < last && cells[at] >= 0; at++)
        starts[cells[at] + 1]++;
  });
  for (let cell = 0; cell < cellCount; cell++) starts[cell + 1] += starts[cell];
  const [next, items] = [starts.slice(), new Int32Array(starts[cellCount])];
  await inSlices(size, 4 * used, signal, (start, end) => {
    for (let item = start; item < end; item++)
      for (let at = item * each, last = at + used; at < last && cells[at] >= 0; at++)
        items[next[cells[at]]++] = item;
  });
  return { starts, items };
}

/** For each query, the numbers of its nearest `count` leaders, nearest first, then −1 if too few were met. */
async function nearestLeaders(
  space: Screened,
  asked: Screened,
  queries: Int32Array,
  leaders: Int32Array,
  count: number,
  probing: Probing,
): Promise<Int32Array> {
  const { work, rows } = space;
  const slots = await slotsOf(space, asked, queries, leaders, probing);
  const { indices } = await readLists(
    work,
    await scanCells(space, asked, slots, count, { isRough: true }),
  );
  const numbers = new Int32Array(rows.rows);
  leaders.forEach((row, number) => (numbers[row] = number));
  const nearest = new Int32Array(indices.length);
  await inSlices(queries.length, 4 * count, work.signal, (start, end) => {
    for (let slot = start; slot < end; slot++) {
      for (let i = 0, to = slots.places[slot] * count; i < count; i++) {
        const row = indices[slot * count + i];
        nearest[to + i] = row < 0 ? -1 : numbers[row];
      }
    }
  });
  return nearest;
}

/** Divides the `references` into cells, and gives each of the `queries` one that has members. */
export async function slotsOf(
  space: Screened,
  asked: Screened,
  queries: Int32Array,
  references: Int32Array,
  probing: Probing,
): Promise<Slots> {
  const { signal } = space.work;
  const { probes, random } = probing;
  // With so few references, one cell of all is no more work than finding cells and scanning one.
  if (references.length <= 2 * ROWS_PER_LEADER * probes) {
    const starts = Int32Array.of(0, references.length);
    return {
      places: sequence(queries.length),
      queries,
      cells: new Int32Array(queries.length),
      starts,
      members: references,
    };
  }
  // One leader is drawn from each run of references, in case they are sorted.
  const leaders = sequence(Math.floor(references.length / ROWS_PER_LEADER)).map(
    (run) => references[run * ROWS_PER_LEADER + random.below(ROWS_PER_LEADER)],
  );
  const joined = await nearestLeaders(space, space, references, leaders, probes, probing);
  const { starts, items: members } = await sortByCell(
    joined,
    probes,
    probes,
    leaders.length,
    signal,
  );
  await inSlices(members.length, 2, signal, (start, end) => {
    for (let at = start; at < end; at++) members[at] = references[members[at]];
  });

  const isSelf = asked === space && queries === references;
  const inUse = isSelf
    ? undefined
    : sequence(leaders.length).filter((cell) => starts[cell + 1] > starts[cell]);
  const [homes, each] = inUse
    ? [
        (
          await nearestLeaders(
            space,
            asked,
            queries,
            inUse.map((cell) => leaders[cell]),
            1,
            probing,
          )
        ).map((number) => inUse[number]),
        1,
      ]
    : [joined, probes];
  const { items: places } = await sortByCell(homes, each, 1, leaders.length, signal);
  return {
    places,
    queries: places.map((place) => queries[place]),
    cells: places.map((place) => homes[place * each]),
    starts,
    members,
  };
}
