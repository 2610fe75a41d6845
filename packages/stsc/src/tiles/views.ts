// What each tile sees, and the clusters that it finds there.
import type { Labelling } from "@shoal/spectral/internal";
import type { Box, Cloud } from "./tree.js";

/** A tile's rows, its border's included, and their clusters in it. */
export interface View extends Labelling {
  readonly rows: Int32Array;
  readonly shapes: readonly Shape[];
}

export function gather({ data, columns }: Cloud, rows: Int32Array): Cloud {
  const picked = new Float64Array(rows.length * columns);
  for (let i = 0; i < rows.length; i++) {
    for (let j = 0; j < columns; j++) picked[i * columns + j] = data[rows[i] * columns + j];
  }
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

export function shapesOf(cloud: Cloud, { labels, k }: Labelling): Shape[] {
  const shapes = emptyShapes(k, cloud.columns);
  labels.forEach((label, row) => include(shapes[label], cloud, row));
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
