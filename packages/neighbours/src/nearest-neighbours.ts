import type { Points } from "@shoal/data";
import {
  check,
  checkOptions,
  inSlices,
  integer,
  invalidInput,
  isObject,
  number,
  oneOf,
  optional,
  requireRows,
} from "@shoal/data/internal";
import type { RunOptions } from "@shoal/engine";
import { HOME, runSchema, withWorkspace } from "@shoal/engine/internal";
import type { Metric } from "@shoal/linalg";
import { distanceOfChord, metricName } from "@shoal/linalg/internal";
import { NO_DIRECTION, directed, mergeBlanks } from "./blanks.js";
import type { Neighbours, Search } from "./lists.js";
import { rowsInMetric } from "./prepare.js";
import { nearestTo } from "./queries.js";
import { findNeighbours } from "./search.js";

export interface NeighbourOptions extends RunOptions {
  readonly neighbours: number;
  /** New points, whose neighbours are sought in place of those of the points themselves. The search is then exact. */
  readonly queries?: Points;
  /** Default "euclidean". Distances are 1 − cos under "cosine", and kilometres under "haversine". */
  readonly metric?: Metric;
  /** Default "exact". */
  readonly search?: Search;
  /** For "approximate": the share of the true neighbours to find. More takes longer. Default 0.97. */
  readonly recall?: number;
}

/** Row-major, with `neighbours` entries for each point or query, by ascending distance. */
export interface NeighbourLists {
  readonly indices: Int32Array;
  readonly distances: Float64Array;
  /** The search that was used. It is exact whenever that is as quick. */
  readonly search: Search;
}

const neighbourSchema = {
  neighbours: integer(1),
  queries: optional(check<Points>("points", isObject)),
  metric: optional(metricName, "euclidean"),
  search: optional(oneOf("exact", "approximate"), "exact"),
  recall: optional(number(0, 1), 0.97),
  ...runSchema,
};

/** Lists by row, from those of the rows that were searched and the `blanks` that have no direction. */
async function listsOf(
  found: Neighbours,
  blanks: Int32Array,
  wanted: number,
  distanceOf: (squaredChord: number) => number,
  signal: AbortSignal | undefined,
): Promise<NeighbourLists> {
  const { order } = found;
  const size = order.length + blanks.length;
  const [indices, distances] = [new Int32Array(size * wanted), new Float64Array(size * wanted)];
  const merge = mergeBlanks(found, blanks, { indices, distances }, wanted, {
    rowOf: (node) => order[node],
    distanceOf,
  });
  await inSlices(order.length, 8 * wanted, signal, (start, end) => {
    for (let node = start; node < end; node++) merge(node, order[node]);
  });
  await inSlices(blanks.length, wanted, signal, (start, end) => {
    for (const row of blanks.subarray(start, end)) {
      for (let i = 0; i < wanted; i++) indices[row * wanted + i] = i < row ? i : i + 1;
      distances.fill(NO_DIRECTION, row * wanted, (row + 1) * wanted);
    }
  });
  return { indices, distances, search: found.search };
}

/** Each point's nearest other points, or with `queries` the nearest points to each of those. */
export async function nearestNeighbours(
  points: Points,
  options: NeighbourOptions,
): Promise<NeighbourLists> {
  const settings = checkOptions(neighbourSchema, options);
  const { neighbours, metric, queries } = settings;
  // If either is a Dataset, the call runs on its engine.
  const resident = isObject(points) && HOME in points ? points : queries;
  return withWorkspace(settings, resident, async (work) => {
    const loaded = await work.load(points);
    if (queries) {
      const asked = await work.load(queries, "queries");
      if (asked.columns !== loaded.columns) {
        const message = `the queries have ${asked.columns} columns, but the points have ${loaded.columns}`;
        throw invalidInput(message, asked.columns);
      }
      requireRows(loaded.rows, neighbours, "neighbours");
      return { ...(await nearestTo(work, loaded, asked, neighbours, metric)), search: "exact" };
    }
    const { rows, scale } = await rowsInMetric(work, loaded, metric);
    requireRows(rows.rows - 1, neighbours, "neighbours");
    const { members, blanks } = await directed(work, rows, metric);
    const found = await findNeighbours(work, rows, members, neighbours, settings);
    const distanceOf = (squared: number): number =>
      distanceOfChord(metric, Math.sqrt(squared) / scale);
    return listsOf(found, blanks, neighbours, distanceOf, work.signal);
  });
}
