// One label for each point, from the tiles' overlapping views. In the thesis a cluster is kept by the
// tile that holds its centre, which alone can label a point twice or not at all.
import { pace } from "@shoal/data/internal";
import { type Labelling, compact } from "@shoal/spectral/internal";
import type { Cloud, TileTree } from "./tree.js";
import { type View, reachesEdge } from "./views.js";

/** A tile can take fewer points than this for another cluster's outliers, so they prove no identity. */
const LEAST_SHARED = 8;

class DisjointSets {
  readonly #parents: Int32Array;

  constructor(size: number) {
    this.#parents = new Int32Array(size).map((_, i) => i);
  }

  find(member: number): number {
    const parents = this.#parents;
    while (parents[member] !== member) member = parents[member] = parents[parents[member]];
    return member;
  }

  join(a: number, b: number): void {
    this.#parents[this.find(a)] = this.find(b);
  }
}

/** Counts of pairs of numbers below `bound`. */
class PairCounts {
  readonly #counts = new Map<number, number>();

  constructor(private readonly bound: number) {}

  add(a: number, b: number): void {
    this.#counts.set(a * this.bound + b, this.get(a, b) + 1);
  }

  get(a: number, b: number): number {
    return this.#counts.get(a * this.bound + b) ?? 0;
  }

  *pairs(): Generator<[number, number]> {
    for (const key of this.#counts.keys()) yield [Math.floor(key / this.bound), key % this.bound];
  }
}

/** A "part" is a cluster as one tile sees it. */
export async function stitch(
  cloud: Cloud,
  tree: TileTree,
  border: readonly number[],
  views: readonly View[],
  signal: AbortSignal | undefined,
): Promise<Labelling & { wideClusters: number[] }> {
  const { data, columns } = cloud;
  const boxes = tree.tiles;
  const parts: { tile: number; owned: boolean; truncated: boolean }[] = [];
  const firstParts: number[] = [];
  const homes = new Int32Array(cloud.rows);
  for (const [tile, view] of views.entries()) {
    await pace(signal);
    firstParts.push(parts.length);
    for (const shape of view.shapes) {
      parts.push({
        tile,
        owned: tree.tileOf(shape.centre) === tile,
        truncated: reachesEdge(shape, boxes[tile], border),
      });
    }
    const { lower, upper } = boxes[tile];
    for (let i = 0; i < view.rows.length; i++) {
      const at = view.rows[i] * columns;
      let j = 0;
      while (j < columns && data[at + j] >= lower[j] && data[at + j] < upper[j]) j++;
      if (j === columns) homes[view.rows[i]] = firstParts[tile] + view.labels[i];
    }
  }

  // A point belongs to its own tile's part if that tile holds the part's centre, else to a neighbour's
  // that does, else still to its own tile's.
  const labels = homes.slice();
  const bound = Math.max(parts.length, views.length);
  const [shared, overlaps] = [new PairCounts(bound), new PairCounts(bound)];
  for (const [tile, view] of views.entries()) {
    await pace(signal);
    view.rows.forEach((row, i) => {
      const part = firstParts[tile] + view.labels[i];
      const home = homes[row];
      if (part === home) return;
      if (parts[part].owned && !parts[labels[row]].owned) labels[row] = part;
      shared.add(part, home);
      overlaps.add(part, parts[home].tile);
      overlaps.add(home, tile);
    });
  }

  // Two parts are one cluster if they share points on both sides of the cut, and most of what each has
  // where the tiles overlap.
  const clusters = new DisjointSets(parts.length);
  for (const [a, b] of shared.pairs()) {
    const both = shared.get(a, b) + shared.get(b, a);
    const most = Math.max(overlaps.get(a, parts[b].tile), overlaps.get(b, parts[a].tile));
    if (shared.get(b, a) > 0 && both >= LEAST_SHARED && 2 * both > most) clusters.join(a, b);
  }

  // What is left of a part after a neighbour has taken most of it goes the same way.
  const taken = new PairCounts(bound);
  const left = new Int32Array(parts.length);
  labels.forEach((part, row) => (part === homes[row] ? left[part]++ : taken.add(homes[row], part)));
  const heirs = new Map<number, number>();
  for (const [home, part] of [...taken.pairs(), ...shared.pairs()]) {
    const count = (heir: number | undefined): number =>
      heir === undefined ? 0 : taken.get(home, heir) + shared.get(home, heir);
    if (
      !parts[home].owned &&
      parts[part].owned &&
      count(part) > Math.max(left[home], count(heirs.get(home)))
    )
      heirs.set(home, part);
  }

  const wideRows: number[] = [];
  const marked = new Uint8Array(parts.length);
  labels.forEach((chosen, row) => {
    const part = heirs.get(chosen) ?? chosen;
    if (parts[part].truncated && !marked[part]++) wideRows.push(row);
    labels[row] = clusters.find(part);
  });
  const labelling = compact(labels, parts.length);
  return {
    ...labelling,
    wideClusters: [...new Set(wideRows.map((row) => labels[row]))].sort((a, b) => a - b),
  };
}
