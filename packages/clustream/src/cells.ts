// A window's summary as a few hundred cells at most, on which the number of clusters is chosen.
import { SUMMARY } from "@shoal/core-wasm";
import type { Random } from "@shoal/data";
import { inSlices } from "@shoal/data/internal";
import type { Workspace } from "@shoal/engine/internal";
import { bestOfRestarts, describeFit, weightedSpace } from "@shoal/kmeans/internal";

/** Some points: their number, their mean, and the sum of their squared distances to it. */
export interface Cell {
  readonly weight: number;
  readonly mean: Float64Array;
  readonly spread: number;
}

/** Grouping costs the square of the cells. This many take milliseconds, and can show 60 clusters or so. */
const CELLS = 200;

/** A cell with this many times the mean weight is crowded. */
const CROWDED = 4;

export function squaredDistance(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let j = 0; j < a.length; j++) sum += (a[j] - b[j]) * (a[j] - b[j]);
  return sum;
}

export const weightOf = (cells: readonly Cell[]): number =>
  cells.reduce((total, { weight }) => total + weight, 0);

export async function cellsOf(
  records: Float64Array,
  columns: number,
  signal: AbortSignal | undefined,
): Promise<Cell[]> {
  const stride = columns + SUMMARY.mean;
  const cells: Cell[] = [];
  await inSlices(records.length / stride, 64, signal, (start, end) => {
    for (let at = start * stride; at < end * stride; at += stride)
      cells.push({
        weight: records[at + SUMMARY.weight],
        mean: records.subarray(at + SUMMARY.mean, at + stride),
        spread: records[at + SUMMARY.spread],
      });
  });
  return cells;
}

/** One cell for each of the labels from 0 up to `count`. Cells with the label −1 are left out. */
export async function poolCells(
  cells: readonly Cell[],
  labels: ArrayLike<number>,
  count: number,
  signal: AbortSignal | undefined,
): Promise<Cell[]> {
  const columns = cells[0].mean.length;
  const pools = Array.from({ length: count }, () => ({
    weight: 0,
    mean: new Float64Array(columns),
    spread: 0,
  }));
  await inSlices(cells.length, 2 * columns + 16, signal, (start, end) => {
    for (let i = start; i < end; i++) {
      if (labels[i] < 0) continue;
      const [{ weight, mean, spread }, pool] = [cells[i], pools[labels[i]]];
      const share = weight / (pool.weight + weight);
      pool.spread += spread + pool.weight * share * squaredDistance(mean, pool.mean);
      pool.weight += weight;
      for (let j = 0; j < columns; j++) pool.mean[j] += share * (mean[j] - pool.mean[j]);
    }
  });
  return pools;
}

/** The cells as a weighted space for k-means. */
export async function spaceOf(
  work: Workspace,
  cells: readonly Cell[],
): ReturnType<typeof weightedSpace> {
  const [rows, columns] = [cells.length, cells[0].mean.length];
  const data = new Float64Array(rows * columns);
  const weights = new Float64Array(rows);
  await inSlices(rows, columns + 16, work.signal, (start, end) => {
    for (let i = start; i < end; i++) {
      weights[i] = cells[i].weight;
      data.set(cells[i].mean, i * columns);
    }
  });
  return weightedSpace(work, await work.load({ data, rows, columns }), weights);
}

/**
 * Pools many cells into few, and gives the pool of each. Far outliers can take nearly all of k-means'
 * centres. So if most of the weight ends in crowded pools, those are divided again, up to `rounds` times.
 */
export async function coarsen(
  work: Workspace,
  cells: readonly Cell[],
  random: Random,
  rounds = 2,
): Promise<{ pools: readonly Cell[]; owners: Int32Array }> {
  if (cells.length <= CELLS)
    return { pools: cells, owners: Int32Array.from(cells, (_, index) => index) };
  const space = await spaceOf(work, cells);
  // The pools need only be compact, so k-means need not converge.
  const settings = { k: CELLS, restarts: 1, maxIterations: 3, tolerance: 0, plain: true };
  const { labels, sizes } = await describeFit(space, await bestOfRestarts(space, random, settings));
  const total = weightOf(cells);
  const isCrowded = sizes.map((size) => size > (CROWDED * total) / CELLS);
  const crowdedWeight = sizes.reduce((sum, size, pool) => sum + (isCrowded[pool] ? size : 0), 0);
  if (rounds > 0 && crowdedWeight > total / 2) {
    const crowd = cells.filter((_, i) => isCrowded[labels[i]]);
    const { owners } = await coarsen(work, crowd, random, rounds - 1);
    for (let i = 0, at = 0; i < labels.length; i++)
      if (isCrowded[labels[i]]) labels[i] = CELLS + owners[at++];
  }
  const count = renumber(labels);
  return { pools: await poolCells(cells, labels, count, work.signal), owners: labels };
}

/** Numbers the labels other than −1 in the order of their first use, in place, and counts them. */
export function renumber(labels: Int32Array): number {
  const numbers: number[] = [];
  let count = 0;
  for (let i = 0; i < labels.length; i++)
    if (labels[i] >= 0) labels[i] = numbers[labels[i]] ??= count++;
  return count;
}
