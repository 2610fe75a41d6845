// Has the engine run the tiles' tasks. No point passes through here.
import { sequence } from "@shoal/data/internal";
import type { RunOptions } from "@shoal/engine";
import type { Blocks, Mapped, Rows, Table, Task, Workspace } from "@shoal/engine/internal";
import { source } from "../generated/task.js";
import { type Stitched, partsOf, stitch } from "./stitch.js";
import type { Tally } from "./tally.js";
import type { Choosing, Clustering, Dealing } from "./tasks.js";
import { type TileSettings, clusterTile } from "./tile.js";
import type { TileTree } from "./tree.js";
import type { View } from "./views.js";

const bundle = {
  name: "stsc-tiles",
  get source() {
    return source();
  },
};
const deal: Task<Dealing, void> = { bundle, entry: "deal" };
const cluster: Task<Clustering, View> = { bundle, entry: "cluster" };
const choose: Task<Choosing, Tally> = { bundle, entry: "choose" };

/** Borders may add this many times the points, or 2²⁴ in all if that is more. */
const MAX_OVERLAP = 32;

export interface Tiled extends Omit<Stitched, "names"> {
  readonly views: readonly View[];
  readonly labels: Table<Int32Array>;
}

export class Tiling {
  constructor(
    private readonly work: Workspace,
    private readonly blocks: Blocks,
    private readonly tree: TileTree,
    private readonly settings: TileSettings,
    private readonly onProgress: RunOptions["onProgress"],
  ) {}

  /** Clusters each tile, or `only` some, together with its border. */
  async cluster(
    phase: string,
    border: readonly number[],
    only?: readonly number[],
  ): Promise<Mapped<View>> {
    const { work, blocks, tree, settings } = this;
    const layout = { columns: border.length, blockRows: blocks.blockRows };
    const overlap = Math.max(MAX_OVERLAP, Math.floor(2 ** 24 / blocks.rows));
    const { parcels } = await work.map(deal, blocks, {
      ...layout,
      cuts: tree.cuts,
      border,
      overlap,
      only,
    });
    return work.map(cluster, parcels, { ...layout, settings }, (completed, total) =>
      this.onProgress?.({ phase, completed, total }),
    );
  }

  async stitch(border: readonly number[], views: Mapped<View>): Promise<Tiled> {
    const { work, blocks } = this;
    const { rows, blockRows } = blocks;
    const parts = await partsOf(this.tree, border, views.results, work.signal);
    const { firsts, tiles, owned } = parts;
    const chosen = await work.map(choose, views.parcels, {
      rows,
      blockRows,
      parts: { firsts, tiles, owned },
    });
    const { names, ...stitched } = await stitch(parts, chosen.results.values(), work.signal);
    const labels = await work.labelsOf(blocks, chosen.parcels);
    await work.run("renameLabels", rows, 2, { labels, names, fallback: 0 });
    return { ...stitched, labels, views: [...views.results.values()] };
  }
}

/** A single tile is quicker with all threads on its passes. */
export async function clusterAsOneTile(
  work: Workspace,
  loaded: Rows,
  settings: TileSettings,
  onProgress: RunOptions["onProgress"],
): Promise<Tiled> {
  const { rows, columns } = loaded;
  onProgress?.({ phase: "clustering tiles", completed: 0, total: 1 });
  const data = await work.take(loaded, sequence(rows));
  const { labels, ...view } = await clusterTile(work, { data, rows, columns }, settings);
  const centres = view.shapes.map(({ centre }) => centre);
  return { views: [view], labels: await work.tableOf(labels), centres, wideClusters: [] };
}
