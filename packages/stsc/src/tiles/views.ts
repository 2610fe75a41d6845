// What each tile sees, and the clusters that it finds there.
import type { Labelling } from "@shoal/data/internal";
import type { Cloud } from "./cuts.js";
import type { Box } from "./tree.js";

/** A tile's clusters, among its own points and those in its border. */
export interface View {
  readonly shapes: readonly Shape[];
  readonly mayBeMore: boolean;
  readonly converged: boolean;
}

export interface Shape extends Box {
  size: number;
  readonly centre: number[];
}

function emptyShapes(count: number, columns: number): Shape[] {
  const filled = (value: number): number[] => new Array<number>(columns).fill(value);
  return Array.from({ length: count }, () => ({
    size: 0,
    centre: filled(0),
    lower: filled(Infinity),
    upper: filled(-Infinity),
  }));
}

function include(shape: Shape, { data, columns }: Cloud, row: number): void {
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
