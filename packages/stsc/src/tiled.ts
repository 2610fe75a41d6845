// STSC by tiles (Grillet, §3.2 and §4.5): cut the space at medians, cluster each tile together with its
// border, in parallel, and stitch the results.
import type { Clustering, Points } from "@shoal/data";
import { checkOptions, inSlices, invalidOption, requireColumns } from "@shoal/data/internal";
import { type Task, seedOf, withWorkspace } from "@shoal/engine/internal";
import { source } from "./generated/task.js";
import { type StscTiledOptions, tiledSchema } from "./options.js";
import { estimateBorder, pilotTiles } from "./tiles/border.js";
import { stitch } from "./tiles/stitch.js";
import { type TileInput, type TileResult, clusterTile } from "./tiles/task.js";
import { TileTree } from "./tiles/tree.js";
import { emptyShapes, gather, include } from "./tiles/views.js";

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

const task: Task<TileInput, TileResult> = { name: "stsc-tile", source };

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
  const common = { neighbours, scaleNeighbour, costTolerance, seed: seedOf(settings) };
  return withWorkspace(settings, points, async (work) => {
    const { signal } = work;
    const loaded = await work.load(points);
    const { rows, columns } = loaded;
    if (typeof borderWidth === "object" && borderWidth.length !== columns) {
      throw invalidOption(
        "borderWidth",
        `one number, or one for each of the ${columns} columns`,
        borderWidth,
      );
    }
    const cloud = {
      data: await work.take(
        loaded,
        new Int32Array(rows).map((_, row) => row),
      ),
      rows,
      columns,
    };
    const tree = settings.tree ?? (await TileTree.build(cloud, settings.maxTilePoints, signal));
    requireColumns(columns, tree.columns);

    const clusterEach = async (phase: string, lists: Int32Array[]) => {
      const input = (i: number): TileInput => {
        onProgress?.({ phase, completed: i, total: lists.length });
        return { ...common, points: gather(cloud, lists[i]) };
      };
      // A single tile is quicker with all threads on its passes.
      const results =
        lists.length === 1
          ? [await clusterTile(work, input(0))]
          : await work.map(task, lists.length, input);
      return results.map((result, i) => ({ ...result, rows: lists[i] }));
    };

    const boxes = tree.tiles;
    let border =
      typeof borderWidth === "object"
        ? Array.from(borderWidth)
        : new Array<number>(columns).fill(borderWidth ?? 0);
    if (borderWidth === undefined && boxes.length > 1) {
      const bare = await tree.rowsOfTiles(cloud, border, signal);
      const pilots = pilotTiles(boxes.length);
      const views = await clusterEach(
        "estimating the border",
        pilots.map((tile) => bare[tile]),
      );
      border = estimateBorder(
        cloud,
        views.map((view, i) => ({ ...view, tile: boxes[pilots[i]] })),
      );
    }
    const views = await clusterEach(
      "clustering tiles",
      await tree.rowsOfTiles(cloud, border, signal),
    );
    const { labels, k, wideClusters } = await stitch(cloud, tree, border, views, signal);

    const shapes = emptyShapes(k, columns);
    await inSlices(rows, 8 * columns, signal, (start, end) => {
      for (let row = start; row < end; row++) include(shapes[labels[row]], cloud, row);
    });
    return {
      k,
      labels,
      centroids: shapes.map(({ centre }) => centre),
      sizes: shapes.map(({ size }) => size),
      tree,
      borderWidth: border,
      wideClusters,
      mayBeMore: views.some(({ mayBeMore }) => mayBeMore),
      converged: views.every(({ converged }) => converged),
    };
  });
}
