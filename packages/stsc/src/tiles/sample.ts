import type { Random } from "@shoal/data";
import { inSlices } from "@shoal/data/internal";
import { type Rows, type Workspace, inSafeRange } from "@shoal/engine/internal";
import { distinctPoints } from "@shoal/neighbours/internal";
import { type Cut, chooseCuts } from "./cuts.js";

/** Up to this many values, the tree is built from all points. */
const SAMPLED_VALUES = 2 ** 21;

/** A larger sample is drawn if a tile would otherwise have fewer of its points than this. */
const SAMPLED_PER_TILE = 32;

/** Repeats are first sought among an eighth of the sample, or this many rows if that is more. */
const LEAST_PROBED = 4096;

/** Enough neighbours to tell near copies from other points. */
const PROBED_NEIGHBOURS = 10;

/** One row at random from each of `count` equal runs. */
async function spreadPicks(
  rows: number,
  count: number,
  random: Random,
  signal: AbortSignal | undefined,
): Promise<Int32Array> {
  const picks = new Int32Array(Math.min(rows, Math.ceil(count)));
  const run = rows / picks.length;
  await inSlices(picks.length, 8, signal, (start, end) => {
    for (let i = start; i < end; i++)
      picks[i] = run > 1 ? Math.min(rows - 1, (i + random.uniform()) * run) : i;
  });
  return picks;
}

/** The picks that are no copy, exact or near, of an earlier one. */
async function withoutCopies(
  work: Workspace,
  loaded: Rows,
  picks: Int32Array,
): Promise<Int32Array> {
  const picked = await work.load({
    data: await work.take(loaded, picks),
    rows: picks.length,
    columns: loaded.columns,
  });
  const { firsts } = await distinctPoints(
    work,
    (await inSafeRange(work, picked)).rows,
    PROBED_NEIGHBOURS,
    {},
  );
  return firsts.map((first) => picks[first]);
}

/**
 * The cuts of a tree, from a sample of the rows. If over a quarter of them are copies, each point counts
 * once: a tile would otherwise hold too few different points to show a cluster.
 */
export async function plantCuts(
  work: Workspace,
  loaded: Rows,
  maxTilePoints: number,
  random: Random,
  sampledValues = SAMPLED_VALUES,
): Promise<Cut[]> {
  const { rows, columns } = loaded;
  const { signal } = work;
  if (rows <= maxTilePoints) return [];
  const wanted = Math.max(sampledValues / columns, (SAMPLED_PER_TILE * rows) / maxTilePoints);
  const all = await spreadPicks(rows, wanted, random, signal);
  // Independent draws, since even runs would take one row from each pile of sorted copies.
  const share = Math.max(1 / 8, LEAST_PROBED / all.length);
  const probed = all.filter(() => random.uniform() < share);
  const repeats = (await withoutCopies(work, loaded, probed)).length < 0.75 * probed.length;
  const picks = repeats ? await withoutCopies(work, loaded, all) : all;
  const sample = { data: await work.take(loaded, picks), rows: picks.length, columns };
  // A sample that repeats each point several times has seen nearly all the points that there are.
  const seen = Math.max(all.length / rows, repeats ? 1 - picks.length / all.length : 0);
  return chooseCuts(sample, maxTilePoints * seen, repeats, signal);
}
