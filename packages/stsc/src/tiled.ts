// STSC by tiles (Grillet, §3.2 and §4.5): cut the space at medians, cluster each tile together with its
// border, in parallel, and stitch the results.
import { type Clustering, type Points, Random } from "@shoal/data";
import { checkOptions, invalidOption, requireColumns, toRows } from "@shoal/data/internal";
import {
  type Predictor,
  inSafeRange,
  scaled,
  seedOf,
  unscaled,
  withWorkspace,
} from "@shoal/engine/internal";
import { measureClusters } from "@shoal/kmeans/internal";
import { type Metric, chordOfDistance, distanceOfChord } from "@shoal/linalg/internal";
import { withNearestLabels } from "@shoal/neighbours/internal";
import { centroidOf, embedded } from "./metric.js";
import { type StscTiledOptions, tiledSchema } from "./options.js";
import { estimateBorder, pilotTiles } from "./tiles/border.js";
import { plantCuts } from "./tiles/sample.js";
import { Tiling, clusterAsOneTile } from "./tiles/tiling.js";
import { TileTree } from "./tiles/tree.js";

export interface StscTiledResult extends Clustering, Predictor {
  /** The means. Under "cosine" they have length 1, and under "haversine" they are places. */
  readonly centroids: number[][];
  readonly sizes: number[];
  readonly tree: TileTree;
  /** For each column, as given or estimated. Under "cosine" and "haversine" all are the same. */
  readonly borderWidth: number[];
  /** Clusters that reach beyond a tile's border. They are joined where the tiles agree, but may be cut. */
  readonly wideClusters: number[];
  /** True if a tile had more touching clusters than it can tell apart. Lower `maxTilePoints`. */
  readonly mayBeMore: boolean;
  /** Whether the eigensolver converged in every tile. */
  readonly converged: boolean;
}

/** A unit vector's columns are not the caller's, so other metrics than the Euclidean have one width for all. */
function requireWidths(
  borderWidth: StscTiledOptions["borderWidth"],
  columns: number,
  metric: Metric,
): void {
  if (typeof borderWidth !== "object") return;
  if (borderWidth.length !== columns)
    throw invalidOption(
      "borderWidth",
      `one number, or one for each of the ${columns} columns`,
      borderWidth,
    );
  if (metric !== "euclidean" && new Set(borderWidth).size > 1)
    throw invalidOption("borderWidth", `one number under the metric "${metric}"`, borderWidth);
}

/**
 * Finds many small clusters, and their number, among up to millions of points in a few dimensions.
 *
 * @example
 * const { k, labels, centroids } = await stscTiled(sightings);
 */
export async function stscTiled(
  points: Points,
  options?: StscTiledOptions,
): Promise<StscTiledResult> {
  const settings = checkOptions(tiledSchema, options);
  const { neighbours, scaleNeighbour, costTolerance, borderWidth, onProgress } = settings;
  const scaling = { neighbours, scaleNeighbour, costTolerance, seed: seedOf(settings) };
  const metric = settings.metric ?? settings.tree?.metric ?? "euclidean";
  if (settings.tree && settings.tree.metric !== metric)
    throw invalidOption(
      "metric",
      `"${settings.tree.metric}", which the tree was built for`,
      metric,
    );
  return withWorkspace(settings, points, async (work) => {
    const given = await work.load(points);
    const loaded = await embedded(work, given, metric);
    const { columns } = loaded;
    requireWidths(borderWidth, given.columns, metric);
    const tree =
      settings.tree ??
      TileTree.of(
        given.columns,
        await plantCuts(work, loaded, settings.maxTilePoints, new Random(scaling.seed)),
        metric,
      );
    requireColumns(given.columns, tree.columns);

    const boxes = tree.tiles;
    const tiling =
      boxes.length > 1 && new Tiling(work, await work.blocksOf(loaded), tree, scaling, onProgress);
    const everywhere = (width: number, length: number): number[] =>
      new Array<number>(length).fill(width);
    const borderOf = (widths: number[]): number[] =>
      metric === "euclidean" ? widths : everywhere(chordOfDistance(metric, widths[0]), columns);
    let widths =
      typeof borderWidth === "object"
        ? Array.from(borderWidth)
        : everywhere(borderWidth ?? 0, given.columns);
    if (tiling && borderWidth === undefined) {
      const { results } = await tiling.cluster(
        "estimating the border",
        borderOf(widths),
        pilotTiles(boxes.length),
      );
      widths = estimateBorder(
        columns,
        [...results].map(([tile, view]) => ({ ...view, tile: boxes[tile] })),
      );
      if (metric !== "euclidean")
        widths = everywhere(
          distanceOfChord(
            metric,
            widths.reduce((a, b) => Math.max(a, b)),
          ),
          given.columns,
        );
    }
    const border = borderOf(widths);
    const { views, labels, centres, wideClusters } = tiling
      ? await tiling.stitch(border, await tiling.cluster("clustering tiles", border))
      : await clusterAsOneTile(work, loaded, scaling, onProgress);

    const { rows, scale } = await inSafeRange(work, loaded);
    const guesses = scaled(Float64Array.from(centres.flat()), scale);
    const { k, means, sizes } = await measureClusters({ work, rows, scale }, labels, guesses);
    const result = {
      k,
      labels: await work.deliver(labels),
      centroids: toRows(unscaled(means, scale), columns).map((mean) => centroidOf(mean, metric)),
      sizes: Array.from(sizes),
      tree,
      borderWidth: widths,
      wideClusters,
      mayBeMore: views.some(({ mayBeMore }) => mayBeMore),
      converged: views.every(({ converged }) => converged),
    };
    return withNearestLabels(result, work, { rows: given, metric }, labels, settings);
  });
}
