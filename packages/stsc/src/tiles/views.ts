// What each tile sees, and the clusters that it finds there.
import { ShoalError } from "@shoal/data";
import { inSlices } from "@shoal/data/internal";
import type { Labelling } from "@shoal/spectral/internal";
import type { Box, Cloud, TileTree } from "./tree.js";

/** A tile's rows, its border's included, and their clusters in it. */
export interface View extends Labelling {
  readonly rows: Int32Array;
}

/** Borders may add this many times the points, or 2²⁴ in all if that is more. */
const MAX_OVERLAP = 32;

export async function rowsOfTiles(
  { data, rows, columns }: Cloud,
  tree: TileTree,
  border: readonly number[],
  signal: AbortSignal | undefined,
): Promise<Int32Array[]> {
  const eachSighting = (visit: (tile: number, row: number) => void): Promise<void> =>
    inSlices(rows, 64, signal, (start, end) => {
      let row = start;
      const onTile = (tile: number): void => visit(tile, row);
      for (; row < end; row++) tree.visitTilesNear(data, row * columns, border, onTile);
    });
  const counts = tree.tiles.map(() => 0);
  let room = Math.max(2 ** 24, MAX_OVERLAP * rows);
  await eachSighting((tile) => {
    counts[tile]++;
    if (--room > 0) return;
    throw new ShoalError(
      "LIMIT_EXCEEDED",
      `the borders put each point in over ${MAX_OVERLAP} tiles. Lower borderWidth, or raise maxTilePoints`,
      { value: border },
    );
  });
  const lists = counts.map((count) => new Int32Array(count));
  counts.fill(0);
  await eachSighting((tile, row) => (lists[tile][counts[tile]++] = row));
  return lists;
}

export function gather({ data, columns }: Cloud, rows: Int32Array): Cloud {
  const picked = new Float64Array(rows.length * columns).map(
    (_, at) => data[rows[Math.floor(at / columns)] * columns + (at % columns)],
  );
  return { data: picked, rows: rows.length, columns };
}

export interface Shape extends Box {
  size: number;
  readonly centre: number[];
}

export function emptyShapes(count: number, columns: number): Shape[] {
  const filled = (value: number): number[] => new Array<number>(columns).fill(value);
  return Array.from({ length: count }, () => ({
    size: 0,
    centre: filled(0),
    lower: filled(Infinity),
    upper: filled(-Infinity),
  }));
}

export function include(shape: Shape, { data, columns }: Cloud, row: number): void {
  shape.size++;
  for (let j = 0; j < columns; j++) {
    const x = data[row * columns + j];
    shape.centre[j] += (x - shape.centre[j]) / shape.size;
    shape.lower[j] = Math.min(shape.lower[j], x);
    shape.upper[j] = Math.max(shape.upper[j], x);
  }
}

export function shapesOf(cloud: Cloud, { rows, labels, k }: View): Shape[] {
  const shapes = emptyShapes(k, cloud.columns);
  rows.forEach((row, i) => include(shapes[labels[i]], cloud, row));
  return shapes;
}

/** Whether the cluster comes so near to where the tile's sight ends that it may well go on. */
export function reachesEdge(
  { size, lower, upper }: Shape,
  tile: Box,
  border: readonly number[],
): boolean {
  return border.some((width, j) => {
    const spacing = (upper[j] - lower[j]) / Math.sqrt(size);
    return (
      lower[j] - spacing <= tile.lower[j] - width || upper[j] + spacing >= tile.upper[j] + width
    );
  });
}
