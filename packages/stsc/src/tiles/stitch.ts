// Which of the tiles' clusters are one. A "part" is a cluster as one tile sees it. In the thesis a
// cluster is kept by the tile that holds its centre, which alone can label a point twice or not at all.
import { pace } from "@shoal/data/internal";
import { DisjointSets } from "@shoal/graph/internal";
import { tileOf } from "./cuts.js";
import { PairCounts, type Parts, type Tally } from "./tally.js";
import type { TileTree } from "./tree.js";
import { type View, reachesEdge } from "./views.js";

/** A tile can take fewer points than this for another cluster's outliers, so they prove no identity. */
const LEAST_SHARED = 8;

export interface DescribedParts extends Parts {
  readonly centres: number[][];
  readonly truncated: boolean[];
}

export async function partsOf(
  tree: TileTree,
  border: readonly number[],
  views: ReadonlyMap<number, View>,
  signal: AbortSignal | undefined,
): Promise<DescribedParts> {
  const boxes = tree.tiles;
  const firsts = new Int32Array(boxes.length);
  const [tiles, owned, centres, truncated]: [number[], number[], number[][], boolean[]] = [
    [],
    [],
    [],
    [],
  ];
  for (const [tile, { shapes }] of views) {
    await pace(signal);
    firsts[tile] = tiles.length;
    for (const shape of shapes) {
      tiles.push(tile);
      owned.push(Number(tileOf(tree.cuts, shape.centre) === tile));
      centres.push(shape.centre);
      truncated.push(reachesEdge(shape, boxes[tile], border));
    }
  }
  return {
    firsts,
    tiles: Int32Array.from(tiles),
    owned: Uint8Array.from(owned),
    centres,
    truncated,
  };
}

/** Two parts are one cluster if they share points on both sides of the cut, and most of what each has where the tiles overlap. */
function joinParts({ tiles }: Parts, shared: PairCounts, overlaps: PairCounts): DisjointSets {
  const clusters = new DisjointSets(tiles.length);
  for (const [a, b] of shared.pairs()) {
    const both = shared.get(a, b) + shared.get(b, a);
    const most = Math.max(overlaps.get(a, tiles[b]), overlaps.get(b, tiles[a]));
    if (shared.get(b, a) > 0 && both >= LEAST_SHARED && 2 * both > most) clusters.join(a, b);
  }
  return clusters;
}

/** What is left of a part after a neighbour has taken most of it goes the same way. */
function heirsOf({ owned }: Parts, shared: PairCounts, taken: PairCounts): Map<number, number> {
  const heirs = new Map<number, number>();
  for (const [home, part] of [...taken.pairs(), ...shared.pairs()]) {
    const count = (heir: number | undefined): number =>
      heir === undefined ? 0 : taken.get(home, heir) + shared.get(home, heir);
    if (
      !owned[home] &&
      owned[part] &&
      count(part) > Math.max(taken.get(home, home), count(heirs.get(home)))
    )
      heirs.set(home, part);
  }
  return heirs;
}

export interface Stitched {
  /** Each part's cluster. */
  readonly names: Int32Array;
  /** For each cluster, the centre of one of its parts. */
  readonly centres: number[][];
  readonly wideClusters: number[];
}

export async function stitch(
  parts: DescribedParts,
  tallies: Iterable<Tally>,
  signal: AbortSignal | undefined,
): Promise<Stitched> {
  const [shared, overlaps, taken] = [0, 1, 2].map(() => new PairCounts(parts));
  for (const tally of tallies) {
    await pace(signal);
    shared.addAll(tally.shared);
    overlaps.addAll(tally.overlaps);
    taken.addAll(tally.taken);
  }
  const [clusters, heirs] = [joinParts(parts, shared, overlaps), heirsOf(parts, shared, taken)];

  const names = new Int32Array(parts.tiles.length);
  const numbers = new Map<number, number>();
  const centres: number[][] = [];
  const wide = new Set<number>();
  for (const [, chosen] of taken.pairs()) {
    const part = heirs.get(chosen) ?? chosen;
    const root = clusters.find(part);
    names[chosen] = numbers.get(root) ?? centres.push(parts.centres[part]) - 1;
    numbers.set(root, names[chosen]);
    if (parts.truncated[part]) wide.add(names[chosen]);
  }
  return { names, centres, wideClusters: [...wide].sort((a, b) => a - b) };
}
