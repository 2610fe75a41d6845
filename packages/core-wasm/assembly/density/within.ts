// Searches of a k-d tree within a squared radius, the reach, which must be finite. A row of a chunk
// is a leaf, whose 16 points go down the tree together.
import { Chunk } from "../base/chunk";
import { Span } from "../base/span";
import { Tree } from "../neighbours/kd-tree";
import { LEAF_POINTS } from "../neighbours/layout";
import { maskAroundBox, maskNearBox, maskNearPoint, maskOfAll, pointsIn } from "./masks";

/** One leaf's search. It lies in the scratch. */
@unmanaged
class Search {
  reach: f64 = 0;
  leaf: i32 = 0;
  cap: i32 = 0;
  /** The points that have not yet reached the cap. */
  open: i32 = 0;
  tree: Tree = changetype<Tree>(0);
  labels: Span<i32> = changetype<Span<i32>>(0);
  results: Span<i32> = changetype<Span<i32>>(0);
}

function add(search: Search, point: i32, count: i32): void {
  const total = search.results[point] + count;
  search.results[point] = min(total, search.cap);
  if (total >= search.cap) search.open &= ~(1 << point);
}

function count(search: Search, low: i32, high: i32, wanted: i32): void {
  const tree = search.tree;
  const tile = tree.tile(search.leaf);
  if (search.leaf < low || search.leaf >= high) {
    wanted = maskNearBox(tree, tile, tree.box(low, high), search.reach, wanted);
    if (wanted == 0) return;
    const around =
      high - low > 1 ? maskAroundBox(tree, tile, tree.box(low, high), search.reach) : 0;
    for (let left = wanted & around; left != 0; left &= left - 1)
      add(search, ctz(left), pointsIn(tree, low, high));
    wanted &= ~around;
  }
  if (high - low == 1) {
    for (; wanted != 0; wanted &= wanted - 1) {
      const near = maskNearPoint(
        tree.tile(low),
        tile.from(ctz(wanted)),
        tree.columns,
        search.reach,
      );
      add(search, ctz(wanted), popcnt(near));
    }
    return;
  }
  const middle = (low + high) >> 1;
  const leftFirst = search.leaf < middle;
  if (wanted != 0) count(search, leftFirst ? low : middle, leftFirst ? middle : high, wanted);
  wanted &= search.open;
  if (wanted != 0) count(search, leftFirst ? middle : low, leftFirst ? high : middle, wanted);
}

/** For each point, the number of points within reach, with itself, up to `cap`. Scratch: `LEAF_SCRATCH_BYTES`. */
export function countWithin(
  chunk: Chunk,
  nodes: Span<f64>,
  reach: f64,
  cap: i32,
  counts: Span<i32>,
  scratch: Span<f64>,
): void {
  const search = changetype<Search>(scratch);
  search.tree = changetype<Tree>(nodes);
  search.reach = reach;
  search.cap = cap;
  for (let row = 0; row < chunk.rows; row++) {
    search.leaf = chunk.start + row;
    search.open = maskOfAll(search.tree, search.leaf);
    search.results = counts.from(row * LEAF_POINTS);
    search.results.clear(LEAF_POINTS);
    count(search, 0, search.tree.leaves, search.open);
  }
}

function takeLeast(search: Search, low: i32, high: i32, wanted: i32): void {
  const tree = search.tree;
  const tile = tree.tile(search.leaf);
  if (search.leaf < low || search.leaf >= high)
    wanted = maskNearBox(tree, tile, tree.box(low, high), search.reach, wanted);
  if (wanted == 0) return;
  if (high - low > 1) {
    takeLeast(search, low, (low + high) >> 1, wanted);
    takeLeast(search, (low + high) >> 1, high, wanted);
    return;
  }
  // Taken as unsigned, −1 is above every label.
  const labels = search.labels.from(low * LEAF_POINTS).as<u32>();
  const results = search.results.as<u32>();
  for (; wanted != 0; wanted &= wanted - 1) {
    const point = ctz(wanted);
    let near = maskNearPoint(tree.tile(low), tile.from(point), tree.columns, search.reach);
    for (; near != 0; near &= near - 1) results[point] = min(results[point], labels[ctz(near)]);
  }
}

/**
 * Copies `coreLabels` to `labels`, but a point with −1 gets the least label within reach, if there is
 * one. Scratch: `LEAF_SCRATCH_BYTES`.
 */
export function labelBorders(
  chunk: Chunk,
  nodes: Span<f64>,
  reach: f64,
  coreLabels: Span<i32>,
  labels: Span<i32>,
  scratch: Span<f64>,
): void {
  const tree = changetype<Tree>(nodes);
  const search = changetype<Search>(scratch);
  search.tree = tree;
  search.reach = reach;
  search.labels = coreLabels;
  for (let row = 0; row < chunk.rows; row++) {
    const leaf = chunk.start + row;
    search.leaf = leaf;
    search.results = labels.from(row * LEAF_POINTS);
    let wanted = 0;
    for (let i = 0; i < pointsIn(tree, leaf, leaf + 1); i++) {
      search.results[i] = coreLabels[leaf * LEAF_POINTS + i];
      wanted |= i32(search.results[i] < 0) << i;
    }
    takeLeast(search, 0, tree.leaves, wanted);
  }
}
