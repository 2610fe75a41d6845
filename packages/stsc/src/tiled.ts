// STSC by tiles (Grillet, §3.2 and §4.5): cut the space at medians, cluster each tile together with its
// border, in parallel, and stitch the results.
import { type Clustering, type Points, Random } from "@shoal/data";
import { checkOptions, invalidOption, requireColumns, toRows } from "@shoal/data/internal";
import { inSafeRange, scaled, seedOf, unscaled, withWorkspace } from "@shoal/engine/internal";
import { measureClusters } from "@shoal/kmeans/internal";
import { type StscTiledOptions, tiledSchema } from "./options.js";
import { estimateBorder, pilotTiles } from "./tiles/border.js";
import { plantTree } from "./tiles/sample.js";
import { Tiling, clusterAsOneTile } from "./tiles/tiling.js";
import type { TileTree } from "./tiles/tree.js";

export interface StscTiledResult extends Clustering {
  readonly centroids: number[][];
  readonly sizes: number[];
  readonly tree: TileTree;
  /** For each column, as given or estimated. */
  readonly borderWidth: number[];
  /** Clusters that reach beyond a tile's border. They are joined where the tiles agree, but may be cut. */
  readonly wideClusters: number[];
  /** True if a tile had more touching clusters than it can tell apart. Lower `maxTilePoints`. */
  readonly mayBeMore: boolean;
  /** Whether the eigensolver converged in every tile. */
  readonly converged: boolean;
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
  return withWorkspace(settings, points, async (work) => {
    const loaded = await work.load(points);
    const { columns } = loaded;
    if (typeof borderWidth === "object" && borderWidth.length !== columns) {
      throw invalidOption(
        "borderWidth",
        `one number, or one for each of the ${columns} columns`,
        borderWidth,
      );
    }
    const tree =
      settings.tree ??
      (await plantTree(work, loaded, settings.maxTilePoints, new Random(scaling.seed)));
    requireColumns(columns, tree.columns);

    const boxes = tree.tiles;
    const tiling =
      boxes.length > 1 && new Tiling(work, await work.blocksOf(loaded), tree, scaling, onProgress);
    let border =
      typeof borderWidth === "object"
        ? Array.from(borderWidth)
        : new Array<number>(columns).fill(borderWidth ?? 0);
    if (tiling && borderWidth === undefined) {
      const { results } = await tiling.cluster(
        "estimating the border",
        border,
        pilotTiles(boxes.length),
      );
      border = estimateBorder(
        columns,
        [...results].map(([tile, view]) => ({ ...view, tile: boxes[tile] })),
      );
    }
    const { views, labels, centres, wideClusters } = tiling
      ? await tiling.stitch(border, await tiling.cluster("clustering tiles", border))
      : await clusterAsOneTile(work, loaded, scaling, onProgress);

    const { rows, scale } = await inSafeRange(work, loaded);
    const guesses = scaled(Float64Array.from(centres.flat()), scale);
    const { k, means, sizes } = await measureClusters({ work, rows, scale }, labels, guesses);
    return {
      k,
      labels: await work.deliver(labels),
      centroids: toRows(unscaled(means, scale), columns),
      sizes: Array.from(sizes),
      tree,
      borderWidth: border,
      wideClusters,
      mayBeMore: views.some(({ mayBeMore }) => mayBeMore),
      converged: views.every(({ converged }) => converged),
    };
  });
}
