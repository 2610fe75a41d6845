// Approximate neighbours of wide rows: scan overlapping cells, and improve the lists by NN-descent, until
// a sample of the rows shows the recall that was asked for.
//
// Most of the neighbours that these two steps miss belong to a few hard rows, which lie between clusters or
// in very small ones. So each row is compared with one cell, and the hard rows with all of theirs.
import { SHORT_LIST } from "@shoal/core-wasm";
import type { Random } from "@shoal/data";
import { inSlices, sequence } from "@shoal/data/internal";
import { type Lists, type Neighbours, asNeighbours, readReaches, releaseLists } from "../lists.js";
import { quantile } from "../quantile.js";
import { RecallCheck } from "../recall.js";
import { type Cover, ROWS_PER_LEADER, awaySlots, coverOf, homeSlots } from "./cells.js";
import { descend } from "./descent.js";
import { type Draft, draftOf, measured, offerCells } from "./draft.js";
import { exactFor } from "./exact.js";
import type { Screened } from "./space.js";

/** What one attempt may spend: how many cells each row is a member of, and the length of its list. */
interface Effort {
  readonly probes: number;
  readonly width: number;
}

/**
 * A row's neighbours spread over more cells as the cells grow in number: 6 suit 10,000 rows, and 10 suit
 * 100,000. Lists are longer than asked for, since short ones leave NN-descent too few paths to follow.
 */
const firstEffort = (size: number, count: number): Effort => ({
  probes: Math.max(4, Math.ceil(Math.log2(size / (4 * ROWS_PER_LEADER)))),
  width: Math.max(count, 12) + 3,
});

/** The share of the rows that count as hard. Their other cells are then about as much work as all rows' first. */
const HARD_SHARE = 1 / 8;

/** Roughly the time for one row, in pairs of the exact search. */
const costOf = ({ probes, width }: Effort): number =>
  probes * ROWS_PER_LEADER * (1 + probes * HARD_SHARE) + 3 * width ** 2;

/** The cutoff for hard rows is read from a sample of this many. */
const SAMPLE = 4096;

/**
 * The places of the hard members: those whose last neighbour is hardly nearer than their last leader.
 * Being a ratio, that treats dense and sparse regions alike.
 */
async function hardAmong(
  draft: Draft,
  members: Int32Array,
  { horizons }: Cover,
): Promise<Int32Array> {
  const { work } = draft.space;
  const reaches = await readReaches(work, draft.lists);
  const hardness = (place: number): number =>
    reaches[draft.slotOf[members[place]]] / horizons[place] || 0;
  const cutoff = quantile(1 - HARD_SHARE, members.length, hardness, SAMPLE);
  // Ties and a sample's luck must not make many more rows hard. A list of copies is never hard.
  const places = new Int32Array(Math.ceil(2 * HARD_SHARE * members.length));
  let found = 0;
  await inSlices(members.length, 8, work.signal, (start, end) => {
    for (let place = start; place < end && found < places.length; place++)
      if (hardness(place) >= Math.max(cutoff, Number.MIN_VALUE)) places[found++] = place;
  });
  return places.subarray(0, found);
}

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

/** How often the hard rows may be given new cells before an attempt starts afresh. */
const MOST_COVERS = 4;

interface Goal {
  readonly members: Int32Array;
  readonly count: number;
  readonly recall: number;
  readonly check: RecallCheck;
  readonly random: Random;
}

/** Lists that have the recall, if this effort is enough. */
async function attempt(
  space: Screened,
  { members, count, recall, check, random }: Goal,
  { probes, width }: Effort,
): Promise<Draft | undefined> {
  const { signal } = space.work;
  let cover = await coverOf(space, members, { probes, random });
  const draft = await draftOf(space, await homeSlots(cover, members, signal), width);
  await descend(draft, true);
  for (let covers = 1; ; covers++) {
    const hard = await hardAmong(draft, members, cover);
    await offerCells(draft, await awaySlots(cover, members, hard, covers === 1 ? 1 : 0, signal));
    // Each round finds a fraction of what the one before did, so what is left is less than the last gain.
    for (let gain = 1; gain > (1 - recall) / 2;) gain = await descend(draft, false);
    const verdict = await check.verdict(
      async (sample) => (await measured(draft, sample, count)).distances,
      recall,
    );
    if (verdict.passes) return draft;
    // Cells around other leaders remove about a quarter of the misses, so they mend only a narrow failure.
    const missedAtBest = (1 - verdict.recall) * (3 / 4) ** (MOST_COVERS - covers);
    if (covers === MOST_COVERS || missedAtBest >= 1 - recall) break;
    cover = await coverOf(space, members, { probes, random });
  }
  releaseLists(draft.lists);
  return undefined;
}

/** Gives nothing if an exact search would be quicker, as on few rows or on noise. */
export async function approximateAmong(
  space: Screened,
  members: Int32Array,
  count: number,
  recall: number,
  random: Random,
): Promise<Neighbours | undefined> {
  const check = new RecallCheck(members, count, random, (sample, limits) =>
    exactFor(space, space, sample, members, count, limits),
  );
  // An exact search screens n / 2 pairs for each row.
  let budget = members.length / 2;
  let effort = firstEffort(members.length, count);
  while (effort.width <= SHORT_LIST && costOf(effort) <= budget) {
    const draft = await attempt(space, { members, count, recall, check, random }, effort);
    if (draft) {
      const { queries } = draft.slots;
      const found = await measured(draft, queries, count);
      releaseLists(draft.lists);
      const lists = await completed(space, queries, members, found);
      const shape = { count, rows: space.rows.rows, search: "approximate" } as const;
      return asNeighbours(queries, lists, shape, space.work.signal);
    }
    // Where one attempt has failed the next may too, so it must promise much more.
    budget = members.length / 8;
    effort = {
      probes: 2 * effort.probes,
      width: Math.min(SHORT_LIST, Math.ceil(1.5 * effort.width)),
    };
  }
  return undefined;
}
