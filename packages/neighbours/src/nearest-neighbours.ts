import type { Points } from "@shoal/data";
import {
  checkOptions,
  inSlices,
  integer,
  number,
  oneOf,
  optional,
  requireRows,
  sequence,
} from "@shoal/data/internal";
import type { RunOptions } from "@shoal/engine";
import { runSchema, withWorkspace } from "@shoal/engine/internal";
import type { Metric } from "@shoal/linalg";
import { distanceOfChord, metricName, squaredNorms } from "@shoal/linalg/internal";
import type { Neighbours, Search } from "./lists.js";
import { rowsInMetric } from "./prepare.js";
import { findNeighbours } from "./search.js";

export interface NeighbourOptions extends RunOptions {
  readonly neighbours: number;
  /** Default "euclidean". Distances are 1 − cos under "cosine", and kilometres under "haversine". */
  readonly metric?: Metric;
  /** Default "exact". */
  readonly search?: Search;
  /** For "approximate": the share of the true neighbours to find. More takes longer. Default 0.97. */
  readonly recall?: number;
}

/** Row-major, with `neighbours` entries for each point, by ascending distance. */
export interface NeighbourLists {
  readonly indices: Int32Array;
  readonly distances: Float64Array;
  /** The search that was used. It is exact whenever that is as quick. */
  readonly search: Search;
}

const neighbourSchema = {
  neighbours: integer(1),
  metric: optional(metricName, "euclidean"),
  search: optional(oneOf("exact", "approximate"), "exact"),
  recall: optional(number(0, 1)),
  ...runSchema,
};

/** Under cosine an all-zero row has no direction. As in scikit-learn, it is at 1 from every row. */
const NO_DIRECTION = 1;

/** Lists by row, from those of the rows that were searched and the `blanks` that have no direction. */
async function listsOf(
  found: Neighbours,
  blanks: Int32Array,
  wanted: number,
  distanceOf: (squaredChord: number) => number,
  signal: AbortSignal | undefined,
): Promise<NeighbourLists> {
  const { order, count } = found;
  const size = order.length + blanks.length;
  const [indices, distances] = [new Int32Array(size * wanted), new Float64Array(size * wanted)];
  await inSlices(order.length, 8 * wanted, signal, (start, end) => {
    for (let node = start; node < end; node++) {
      for (let i = 0, taken = 0, place = order[node] * wanted; i < wanted; i++, place++) {
        const at = node * count + taken;
        const distance = taken < count ? distanceOf(found.distances[at]) : Infinity;
        const takesBlank = i - taken < blanks.length && distance > NO_DIRECTION;
        indices[place] = takesBlank ? blanks[i - taken] : order[found.indices[at]];
        distances[place] = takesBlank ? NO_DIRECTION : distance;
        if (!takesBlank) taken++;
      }
    }
  });
  await inSlices(blanks.length, wanted, signal, (start, end) => {
    for (const row of blanks.subarray(start, end)) {
      for (let i = 0; i < wanted; i++) indices[row * wanted + i] = i < row ? i : i + 1;
      distances.fill(NO_DIRECTION, row * wanted, (row + 1) * wanted);
    }
  });
  return { indices, distances, search: found.search };
}

/** Each point's nearest other points. */
export async function nearestNeighbours(
  points: Points,
  options: NeighbourOptions,
): Promise<NeighbourLists> {
  const settings = checkOptions(neighbourSchema, options);
  const { neighbours, metric } = settings;
  return withWorkspace(settings, points, async (work) => {
    const { rows, scale } = await rowsInMetric(work, await work.load(points), metric);
    requireRows(rows.rows - 1, neighbours, "neighbours");
    const all = sequence(rows.rows);
    const norms = metric === "cosine" && (await squaredNorms(work, rows));
    const [members, blanks] = norms
      ? [all.filter((row) => norms[row] > 0), all.filter((row) => norms[row] === 0)]
      : [all, new Int32Array(0)];
    const found = await findNeighbours(work, rows, members, neighbours, settings);
    const distanceOf = (squared: number): number =>
      distanceOfChord(metric, Math.sqrt(squared) / scale);
    return listsOf(found, blanks, neighbours, distanceOf, work.signal);
  });
}
