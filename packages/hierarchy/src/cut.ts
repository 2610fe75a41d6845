import type { Clustering } from "@shoal/data";
import {
  checkOptions,
  inSlices,
  invalidInput,
  isList,
  isObject,
  requireRows,
  show,
} from "@shoal/data/internal";
import { type CutOptions, cutSchema, requireOneCut } from "./options.js";
import type { MergeTree } from "./tree.js";

/** How many of the rising heights are at most `height`. */
function countUpTo(heights: readonly number[], height: number): number {
  let [low, high] = [0, heights.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (heights[middle] <= height) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * The mergers below the greatest ratio of one height to the one before. Only cuts into up to √n + 1
 * clusters are compared: lower down, the ratios are those of chance gaps between a few rows.
 */
function belowSteepestRise(heights: readonly number[]): number {
  const lowest = Math.max(1, heights.length - Math.floor(Math.sqrt(heights.length + 1)));
  let [mergers, steepest] = [heights.length, 1];
  for (let i = heights.length - 1; i >= lowest; i--) {
    const rise = heights[i] / heights[i - 1];
    if (rise > steepest) [mergers, steepest] = [i, rise];
  }
  return mergers;
}

/** Mergers at height 0 are always made, so equal rows share a label. Labels are in order of first appearance. */
export async function cut(
  { left, right, heights }: MergeTree,
  { k, height, signal }: CutOptions,
): Promise<Clustering> {
  const rows = heights.length + 1;
  let mergers = countUpTo(heights, height ?? 0);
  if (height === undefined) mergers = Math.max(mergers, k ? rows - k : belowSteepestRise(heights));

  // For each node, the highest one above it that is below the cut, or 0 if that is itself.
  const tops = new Int32Array(rows + mergers);
  await inSlices(mergers, 8, signal, (start, end) => {
    for (let i = mergers - 1 - start; i >= mergers - end; i--) {
      tops[left[i]] = tops[right[i]] = tops[rows + i] || rows + i;
    }
  });
  const names = new Int32Array(rows + mergers).fill(-1);
  const labels = new Int32Array(rows);
  let count = 0;
  await inSlices(rows, 4, signal, (start, end) => {
    for (let row = start; row < end; row++) {
      const top = tops[row] || row;
      if (names[top] < 0) names[top] = count++;
      labels[row] = names[top];
    }
  });
  return { k: count, labels };
}

async function requireTree(tree: unknown, signal: AbortSignal | undefined): Promise<void> {
  const { left, right, heights } = isObject(tree) ? tree : ({} as Record<string, unknown>);
  const isWhole = isList(left) && isList(right) && isList(heights);
  if (!isWhole || left.length !== heights.length || right.length !== heights.length) {
    const message = `the tree must have equally long arrays left, right and heights, got ${show(tree)}`;
    throw invalidInput(message, tree);
  }
  const rows = heights.length + 1;
  const used = new Uint8Array(2 * rows);
  await inSlices(heights.length, 16, signal, (start, end) => {
    for (let i = start; i < end; i++) {
      for (const node of [left[i], right[i]] as number[]) {
        if (Number.isInteger(node) && node >= 0 && node < rows + i && used[node]++ === 0) continue;
        const message = `merger ${i} of the tree joins ${show(node)}, which is not a cluster at that point`;
        throw invalidInput(message, node, { row: i });
      }
      const height = heights[i];
      if (typeof height === "number" && height >= (i > 0 ? Number(heights[i - 1]) : 0)) continue;
      const message = `merger ${i} of the tree has the height ${show(height)}, but heights must be numbers from 0 that never fall`;
      throw invalidInput(message, height, { row: i });
    }
  });
}

/**
 * Cuts the tree of an `agglomerative` result again, in linear time.
 *
 * @example
 * const { labels } = await cutTree(JSON.parse(text), { k: 5 });
 */
export async function cutTree(tree: MergeTree, options?: CutOptions): Promise<Clustering> {
  const settings = checkOptions(cutSchema, options);
  requireOneCut(settings);
  await requireTree(tree, settings.signal);
  requireRows(tree.heights.length + 1, settings.k ?? 1);
  return cut(tree, settings);
}
