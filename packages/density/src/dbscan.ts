// DBSCAN (Ester, Kriegel, Sander and Xu 1996). A point with enough neighbours is a core point, core points
// that are neighbours share a cluster, and any other neighbour of a core point joins as a border point.
import type { Clustering, Points } from "@shoal/data";
import { type Labelling, checkOptions, inSlices } from "@shoal/data/internal";
import { type Predictor, withWorkspace } from "@shoal/engine/internal";
import { TREE_COLUMNS } from "@shoal/neighbours/internal";
import { adoptNoise } from "./noise.js";
import { numbered } from "./numbering.js";
import { type DbscanOptions, dbscanSchema } from "./options.js";
import { copyOf, subsetOf, withLimitedPredict, withNearestPredict } from "./predict.js";
import { chosenRadius, safeCount } from "./radius.js";
import { narrowIndex } from "./range/narrow.js";
import type { RangeIndex } from "./range/range-index.js";
import { wideIndex } from "./range/wide.js";
import { ROUNDING, type Space, reachOf, spaceOf } from "./space.js";

/** Noise has the label −1, and is not counted in `k`. */
export interface DbscanResult extends Clustering, Predictor {
  /** The radius that was given or chosen. */
  readonly radius: number;
  /** 1 for each core point, and 0 for border points and noise. */
  readonly core: Uint8Array;
}

/** `usualCap` is the count at which the caller will stop counting neighbours. */
export function rangeIndexOf(space: Space, usualCap: number): Promise<RangeIndex> {
  const isNarrow = space.rows.columns <= TREE_COLUMNS && space.members.length > 0;
  return isNarrow ? narrowIndex(space) : wideIndex(space, usualCap);
}

/**
 * The clusters of any choice of core points. They are numbered by their first core point, and a border
 * point of several joins the first, as it would if the clusters were grown one by one in row order.
 */
export async function clustersOfCores(
  index: RangeIndex,
  reach: number,
  core: Uint8Array,
  signal: AbortSignal | undefined,
): Promise<Labelling> {
  const { labels, k } = await numbered(await index.link(reach, core), core.length, signal);
  return { labels: k > 0 ? await index.spread(reach, labels) : labels, k };
}

/** Clusters of any shape that are dense at one radius, and noise. */
export async function dbscan(points: Points, options?: DbscanOptions): Promise<DbscanResult> {
  const settings = checkOptions(dbscanSchema, options);
  const { minPoints, onProgress } = settings;
  return withWorkspace(settings, points, async (work) => {
    const space = await spaceOf(work, points, settings.metric);
    onProgress?.({ phase: "counting", completed: 0, total: 1 });
    const index = await rangeIndexOf(
      space,
      settings.radius === undefined ? safeCount(minPoints) : minPoints,
    );
    const radius =
      settings.radius ??
      (space.members.length > 1 ? await chosenRadius(space, index, minPoints) : 0);
    const reach = reachOf(space, radius);

    const counts = await index.count(reach, minPoints);
    const core = new Uint8Array(counts.length);
    await inSlices(counts.length, 2, work.signal, (start, end) => {
      for (let row = start; row < end; row++) core[row] = counts[row] >= minPoints ? 1 : 0;
    });

    onProgress?.({ phase: "linking", completed: 0, total: 1 });
    const { labels, k } = await clustersOfCores(index, reach, core, work.signal);

    if (settings.noise === "nearest" && k > 0) {
      const fallback = await adoptNoise(space, labels, k);
      const result = { k, labels: await work.deliver(labels), radius, core };
      return withNearestPredict(result, space, labels, fallback, settings);
    }
    const cores = await subsetOf(
      await copyOf(space, labels, Infinity),
      (row) => core[row] === 1,
      work.signal,
    );
    const limits = new Float64Array(k).fill(
      space.metric === "euclidean" ? radius : radius * (1 + ROUNDING),
    );
    const result = { k, labels: await work.deliver(labels), radius, core };
    return withLimitedPredict(result, space, cores, limits, settings);
  });
}
