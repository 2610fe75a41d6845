import type { Points } from "@shoal/data";
import { checkOptions, inSlices, integer, requireRows, sequence } from "@shoal/data/internal";
import type { RunOptions } from "@shoal/engine";
import { inSafeRange, runSchema, withWorkspace } from "@shoal/engine/internal";
import { findNeighbours } from "./search.js";

export interface NeighbourOptions extends RunOptions {
  readonly neighbours: number;
}

/** Row-major, with `neighbours` entries for each point, by ascending distance. */
export interface NeighbourLists {
  readonly indices: Int32Array;
  readonly distances: Float64Array;
}

const neighbourSchema = { neighbours: integer(1), ...runSchema };

/** Each point's exact nearest other points, by Euclidean distance. */
export async function nearestNeighbours(
  points: Points,
  options: NeighbourOptions,
): Promise<NeighbourLists> {
  const settings = checkOptions(neighbourSchema, options);
  return withWorkspace(settings, points, async (work) => {
    const { rows, scale } = await inSafeRange(work, await work.load(points));
    requireRows(rows.rows - 1, settings.neighbours, "neighbours");
    const all = sequence(rows.rows);
    const found = await findNeighbours(work, rows, all, settings.neighbours);
    const { order, count } = found;
    const lists = {
      indices: new Int32Array(order.length * count),
      distances: new Float64Array(order.length * count),
    };
    await inSlices(order.length, 8 * count, work.signal, (start, end) => {
      for (let at = start * count; at < end * count; at++) {
        const place = order[Math.floor(at / count)] * count + (at % count);
        lists.indices[place] = order[found.indices[at]];
        lists.distances[place] = Math.sqrt(found.distances[at]) / scale;
      }
    });
    return lists;
  });
}
