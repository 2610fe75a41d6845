import type { Random } from "@shoal/data";
import { inSlices } from "@shoal/data/internal";
import type { Rows, Workspace } from "@shoal/engine/internal";
import { chooseCuts } from "./cuts.js";
import { TileTree } from "./tree.js";

/** Up to this many values, the tree is built from all points. */
const SAMPLED_VALUES = 2 ** 21;

/** A larger sample is drawn if a tile would otherwise have fewer of its points than this. */
const SAMPLED_PER_TILE = 32;

/** A tree from a sample of the rows: one at random from each of as many equal runs. */
export async function plantTree(
  work: Workspace,
  loaded: Rows,
  maxTilePoints: number,
  random: Random,
  sampledValues = SAMPLED_VALUES,
): Promise<TileTree> {
  const { rows, columns } = loaded;
  const wanted = Math.max(sampledValues / columns, (SAMPLED_PER_TILE * rows) / maxTilePoints);
  const picks = new Int32Array(Math.min(rows, Math.ceil(wanted)));
  const run = rows / picks.length;
  await inSlices(picks.length, 8, work.signal, (start, end) => {
    for (let i = start; i < end; i++)
      picks[i] = run > 1 ? Math.min(rows - 1, (i + random.uniform()) * run) : i;
  });
  const sample = { data: await work.take(loaded, picks), rows: picks.length, columns };
  return TileTree.of(columns, await chooseCuts(sample, maxTilePoints / run, work.signal));
}
