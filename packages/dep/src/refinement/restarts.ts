import { objectiveOf } from "@shoal/graph/internal";
import type { Settings } from "../options.js";
import type { Division } from "../splitting/division.js";

/** The objective, minus for each group the threshold that its split had to gain. */
async function scoreOf({ dependence, labels, groups, limits, count }: Division): Promise<number> {
  return (await objectiveOf(dependence, labels, groups.length)) - limits.threshold * count;
}

/** The best of several runs on `size` nodes. By default, they end once a second run reaches the best score. */
export async function bestOfRestarts(
  size: number,
  settings: Settings,
  run: () => Promise<Division>,
): Promise<Division> {
  const { restarts = settings.refine ? Math.max(1, Math.min(5, Math.floor(10_000 / size))) : 1 } =
    settings;
  let best = await run();
  let score: number | undefined;
  for (let restart = 1; restart < restarts; restart++) {
    const other = await run();
    score ??= await scoreOf(best);
    const rival = await scoreOf(other);
    const agrees = Math.abs(rival - score) <= 1e-12 * Math.abs(score);
    if (agrees && settings.restarts === undefined) break;
    if (!agrees && rival > score) [best, score] = [other, rival];
  }
  return best;
}
