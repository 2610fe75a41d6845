// Exact neighbours of wide rows. Each pair is screened once, and offered to the lists at both its ends.
import { wideScratchBytes } from "@shoal/core-wasm";
import { Random } from "@shoal/data";
import { inSlices, sequence } from "@shoal/data/internal";
import { scratch, whole } from "@shoal/engine/internal";
import {
  type Lists,
  type Neighbours,
  asNeighbours,
  mergeParts,
  newLists,
  readLists,
  releaseLists,
} from "../lists.js";
import { oneCell, scanCells, slotsOf } from "./cells.js";
import { type Screened, pairCost, viewOf } from "./space.js";

/** Blocks of 256 rows stay in the second-level cache. With many rows, larger ones save rounds. */
const blockRowsFor = (size: number): number => (size > 32_768 ? 512 : 256);

/** The blocks of one round of a round-robin tournament, opponents side by side. `blocks` is even. */
function roundOf(round: number, blocks: number): Int32Array {
  const others = blocks - 1;
  return sequence(blocks).map((place) => {
    const table = place >> 1;
    if (place === 1) return others;
    return (round + (place % 2 === 0 ? table : others - table)) % others;
  });
}

/** First within each block of the members, and then between each two. */
export async function exactAmong(
  space: Screened,
  given: Int32Array,
  count: number,
): Promise<Neighbours> {
  const { work, rows } = space;
  const conclude = (order: Int32Array, lists: Lists): Promise<Neighbours> =>
    asNeighbours(order, lists, { count, rows: rows.rows, search: "exact" }, work.signal);
  // Each round copies all lists. Long ones are better filled in one pass, which screens each pair twice.
  if (count > blockRowsFor(0)) {
    return conclude(
      given,
      await readLists(
        work,
        await scanCells(space, space, oneCell(given, given), count, { skipsSelf: true }),
      ),
    );
  }
  // With near rows in one block, the lists start nearly right, and so the screen rules out more.
  const members =
    given.length > 4 * blockRowsFor(0)
      ? (await slotsOf(space, given, given, { probes: 1, random: new Random(0) })).queries
      : given;
  const size = members.length;
  const blockRows = blockRowsFor(size);
  const used = Math.ceil(size / blockRows);
  const blocks = used > 1 ? used + (used % 2) : 1;
  const queries = new Int32Array(blocks * blockRows).fill(-1);
  queries.set(members);
  const starts = sequence(blocks + 1).map((block) => Math.min(size, block * blockRows));
  const cells = sequence(queries.length).map((slot) => slot / blockRows);
  let lists = await scanCells(space, space, { queries, cells, starts, members }, count, {
    skipsSelf: true,
  });

  let spare = newLists(work, queries.length, count);
  let seating = sequence(blocks);
  const resident = await work.tableOf(members);
  const sizing = { cost: (blockRows / 2) * pairCost(space), chunkRows: 2 * blockRows };
  for (let round = 0; round < blocks - 1; round++) {
    const places = new Int32Array(blocks);
    seating.forEach((block, place) => (places[block] = place));
    seating = roundOf(round, blocks);
    const pairs = new Int32Array(2 * blocks);
    seating.forEach((block, place) => {
      const at = 2 * (place & ~1) + (place & 1);
      [pairs[at], pairs[at + 2]] = [block, places[block]];
    });
    await work.run("scanBlockPairs", queries.length, sizing, {
      ...viewOf(space),
      members: whole(resident),
      size,
      blockRows,
      pairs,
      count,
      oldIndices: whole(lists.indices),
      oldDistances: whole(lists.distances),
      ...spare,
      scratch: scratch(wideScratchBytes(rows.columns)),
    });
    [lists, spare] = [spare, lists];
  }
  releaseLists(spare);
  resident.release();

  const seated = await readLists(work, lists);
  const found = {
    indices: new Int32Array(seated.indices.length),
    distances: new Float64Array(seated.indices.length),
  };
  const entries = blockRows * count;
  await inSlices(blocks, entries, work.signal, (start, end) => {
    for (let place = start; place < end; place++)
      for (const part of ["indices", "distances"] as const)
        found[part].set(
          seated[part].subarray(place * entries, (place + 1) * entries),
          seating[place] * entries,
        );
  });
  return conclude(members, found);
}

/** A chunk of queries against this many references takes some milliseconds. */
const PART = 8192;

/** The most entries that the lists of one pass may have. */
const PASS_ENTRIES = 2 ** 22;

/** Each query's exact nearest `count` of the references, as rows. The queries are rows of `asked`. `limits` are as for `scanCells`. */
export async function exactFor(
  space: Screened,
  asked: Screened,
  queries: Int32Array,
  members: Int32Array,
  count: number,
  limits?: Float64Array,
): Promise<Lists> {
  const { work } = space;
  const parts = Math.ceil(members.length / PART);
  const starts = sequence(parts + 1).map((part) => (part * members.length) / parts);
  const found = {
    indices: new Int32Array(queries.length * count),
    distances: new Float64Array(queries.length * count),
  };
  const batch = Math.ceil(PASS_ENTRIES / (parts * count));
  for (let first = 0; first < queries.length; first += batch) {
    const size = Math.min(batch, queries.length - first);
    const all = sequence(parts * size);
    const slots = {
      queries: all.map((slot) => queries[first + (slot % size)]),
      cells: all.map((slot) => slot / size),
      starts,
      members,
    };
    const tables = await scanCells(space, asked, slots, count, {
      skipsSelf: asked === space,
      limits: limits && Float64Array.from(all, (slot) => limits[first + (slot % size)]),
    });
    const merged = await mergeParts(await readLists(work, tables), size, count, work.signal);
    found.indices.set(merged.indices, first * count);
    found.distances.set(merged.distances, first * count);
  }
  return found;
}
