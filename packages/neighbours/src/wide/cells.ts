// Overlapping cells. Some rows are leaders, and every row is a member of the cells of its nearest few. A
// query is compared with the members of its nearest leader's cell. Finding a row's nearest leaders is
// the same problem with fewer rows, so the whole takes n·log n time.
import { wideScratchBytes } from "@shoal/core-wasm";
import type { Random } from "@shoal/data";
import { inSlices, sequence } from "@shoal/data/internal";
import { scratch } from "@shoal/engine/internal";
import {
  type ListTables,
  insertionCost,
  newLists,
  readReaches,
  releaseLists,
  sortLists,
} from "../lists.js";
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

interface Scanning {
  readonly skipsSelf?: boolean;
  /** Whether estimates may stand in for distances. */
  readonly isRough?: boolean;
  /** For each slot, the squared distance that a neighbour must beat. Places left over are −1 at that distance. */
  readonly limits?: Float64Array;
}

export function oneCell(queries: Int32Array, members: Int32Array): Slots {
  const [places, cells] = [sequence(queries.length), new Int32Array(queries.length)];
  return { places, queries, cells, starts: Int32Array.of(0, members.length), members };
}

/** values[places[i]] for each i. */
export async function gather(
  values: Int32Array,
  places: Int32Array,
  signal: AbortSignal | undefined,
): Promise<Int32Array> {
  const picked = new Int32Array(places.length);
  await inSlices(places.length, 2, signal, (start, end) => {
    for (let i = start; i < end; i++) picked[i] = values[places[i]];
  });
  return picked;
}

/** Each slot's nearest `count` among the members of its cell. The queries are rows of `asked`. */
export async function scanCells(
  space: Screened,
  asked: Screened,
  { queries, cells, starts, members }: Omit<Slots, "places">,
  count: number,
  { skipsSelf = false, isRough = false, limits }: Scanning,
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
  const slots = {
    queries: await work.tableOf(queries),
    cells: await work.tableOf(cells),
    limits: limits && (await work.tableOf(limits)),
  };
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
  for (const table of Object.values(slots)) table?.release();
  return lists;
}

/** Sorts items by cell. `cells` has `each` entries for each item, and then perhaps −1. */
export async function sortByCell(
  cells: Int32Array,
  each: number,
  cellCount: number,
  signal: AbortSignal | undefined,
): Promise<{ starts: Int32Array; items: Int32Array }> {
  const size = cells.length / each;
  const starts = new Int32Array(cellCount + 1);
  await inSlices(size, 2 * each, signal, (start, end) => {
    for (let item = start; item < end; item++)
      for (let at = item * each, last = at + each; at < last && cells[at] >= 0; at++)
        starts[cells[at] + 1]++;
  });
  for (let cell = 0; cell < cellCount; cell++) starts[cell + 1] += starts[cell];
  const [next, items] = [starts.slice(), new Int32Array(starts[cellCount])];
  await inSlices(size, 4 * each, signal, (start, end) => {
    for (let item = start; item < end; item++)
      for (let at = item * each, last = at + each; at < last && cells[at] >= 0; at++)
        items[next[cells[at]]++] = item;
  });
  return { starts, items };
}

/** For each query, the numbers of its nearest `count` leaders, nearest first, then −1 if too few were met, and the squared distance to the last. */
async function nearestLeaders(
  space: Screened,
  queries: Int32Array,
  leaders: Int32Array,
  count: number,
  probing: Probing,
): Promise<Pick<Cover, "joined" | "horizons">> {
  const { work, rows } = space;
  const slots = await slotsOf(space, queries, leaders, probing);
  const lists = await scanCells(space, space, slots, count, { isRough: true });
  await sortLists(work, lists);
  const indices = await work.read(lists.indices);
  const reaches = await readReaches(work, lists);
  releaseLists(lists);
  const numbers = new Int32Array(rows.rows);
  leaders.forEach((row, number) => (numbers[row] = number));
  const [joined, horizons] = [new Int32Array(indices.length), new Float64Array(queries.length)];
  await inSlices(queries.length, 4 * count, work.signal, (start, end) => {
    for (let slot = start; slot < end; slot++) {
      for (let i = 0, to = slots.places[slot] * count; i < count; i++) {
        const row = indices[slot * count + i];
        joined[to + i] = row < 0 ? -1 : numbers[row];
      }
      horizons[slots.places[slot]] = reaches[slot];
    }
  });
  return { joined, horizons };
}

/** The cells of some references, and the `probes` cells of each, nearest first and then −1. */
export interface Cover extends Cells {
  readonly leaders: Int32Array;
  readonly probes: number;
  readonly joined: Int32Array;
  /** Each reference's squared distance to the leader of its last cell. */
  readonly horizons: Float64Array;
}

/** Divides the `references` into overlapping cells. */
export async function coverOf(
  space: Screened,
  references: Int32Array,
  probing: Probing,
): Promise<Cover> {
  const { signal } = space.work;
  const { probes, random } = probing;
  // One leader is drawn from each run of references, in case they are sorted.
  const drawn = sequence(Math.floor(references.length / ROWS_PER_LEADER)).map(
    (run) => references[run * ROWS_PER_LEADER + random.below(ROWS_PER_LEADER)],
  );
  // With near leaders side by side, one cell's rows are often still in the cache for the next.
  const leaders = (await slotsOf(space, drawn, drawn, { probes: 1, random })).queries;
  const { joined, horizons } = await nearestLeaders(space, references, leaders, probes, probing);
  const { starts, items: members } = await sortByCell(joined, probes, leaders.length, signal);
  await inSlices(members.length, 2, signal, (start, end) => {
    for (let at = start; at < end; at++) members[at] = references[members[at]];
  });
  return { leaders, probes, joined, horizons, starts, members };
}

/** Every reference, in the cell of its nearest leader. */
export async function homeSlots(
  cover: Cover,
  references: Int32Array,
  signal: AbortSignal | undefined,
): Promise<Slots> {
  const firsts = sequence(references.length).map((place) => place * cover.probes);
  return slotsIn(cover, references, await gather(cover.joined, firsts, signal), signal);
}

/** The references at these places, once in each of their cells but the `skipped` nearest. */
export async function awaySlots(
  cover: Cover,
  references: Int32Array,
  places: Int32Array,
  skipped: number,
  signal: AbortSignal | undefined,
): Promise<Slots> {
  const { joined, probes } = cover;
  const size = places.length * (probes - skipped);
  const [queries, cells] = [new Int32Array(size), new Int32Array(size)];
  await inSlices(places.length, 4 * probes, signal, (start, end) => {
    for (let i = start, to = start * (probes - skipped); i < end; i++) {
      for (let rank = skipped; rank < probes; rank++, to++) {
        queries[to] = references[places[i]];
        cells[to] = joined[places[i] * probes + rank];
      }
    }
  });
  return slotsIn(cover, queries, cells, signal);
}

/** Sorts the queries by their cells, and leaves out those whose cell is −1. */
async function slotsIn(
  { starts, members }: Cells,
  given: Int32Array,
  homes: Int32Array,
  signal: AbortSignal | undefined,
): Promise<Slots> {
  const { items: places } = await sortByCell(homes, 1, starts.length - 1, signal);
  const [queries, cells] = [
    await gather(given, places, signal),
    await gather(homes, places, signal),
  ];
  return { places, queries, cells, starts, members };
}

/** Divides the `references` into cells, and gives each of the `queries` one that has members. */
export async function slotsOf(
  space: Screened,
  queries: Int32Array,
  references: Int32Array,
  probing: Probing,
): Promise<Slots> {
  const { signal } = space.work;
  // With so few references, one cell of all is no more work than finding cells and scanning one.
  if (references.length <= 2 * ROWS_PER_LEADER * probing.probes)
    return oneCell(queries, references);
  const cover = await coverOf(space, references, probing);
  if (queries === references) return homeSlots(cover, references, signal);

  const { leaders, starts } = cover;
  const inUse = sequence(leaders.length).filter((cell) => starts[cell + 1] > starts[cell]);
  const { joined } = await nearestLeaders(
    space,
    queries,
    await gather(leaders, inUse, signal),
    1,
    probing,
  );
  return slotsIn(cover, queries, await gather(inUse, joined, signal), signal);
}
