// Core distances on a k-d tree without neighbour lists, so that memory does not grow with `minPoints`.
import { Chunk } from "../base/chunk";
import { Span } from "../base/span";
import { scramble } from "../linalg/blocks";
import { Tree, distanceToBox } from "../neighbours/kd-tree";
import { LEAF_POINTS } from "../neighbours/layout";
import { copyPoint, leafDistances } from "../spanning/leaves";
import { LEAF_SCRATCH_BYTES } from "./layout";

@unmanaged
class Search {
  /** Only squared distances below this can still matter. */
  bound: f64 = 0;
  minPoints: i32 = 0;
  /** How many distances `found` holds. */
  count: i32 = 0;
  tree: Tree = changetype<Tree>(0);
  weights: Span<i32> = changetype<Span<i32>>(0);
  point: Span<f64> = changetype<Span<f64>>(0);
  distances: Span<f64> = changetype<Span<f64>>(0);
  found: Span<f64> = changetype<Span<f64>>(0);
}

/** Keeps the least `minPoints` distances, by quickselect. The greatest of them becomes the bound. */
function keepLeast(search: Search): void {
  const found = search.found;
  const target = search.minPoints - 1;
  let first = 0;
  let last = search.count - 1;
  for (let round: u64 = 1; first < last; round++) {
    const pivot = found[first + i32(u32(scramble(round)) % u32(last - first + 1))];
    let i = first;
    let j = last;
    while (i <= j) {
      while (found[i] < pivot) i++;
      while (found[j] > pivot) j--;
      if (i > j) break;
      const value = found[i];
      found[i++] = found[j];
      found[j--] = value;
    }
    if (target <= j) last = j;
    else if (target >= i) first = i;
    else break;
  }
  search.count = search.minPoints;
  search.bound = found[target];
}

function gather(search: Search, low: i32, high: i32): void {
  const tree = search.tree;
  if (high - low > 1) {
    const middle = (low + high) >> 1;
    const toLeft = distanceToBox(search.point, tree.box(low, middle), tree.width);
    const toRight = distanceToBox(search.point, tree.box(middle, high), tree.width);
    if (toRight < toLeft && toRight < search.bound) gather(search, middle, high);
    if (toLeft < search.bound) gather(search, low, middle);
    if (toRight >= toLeft && toRight < search.bound) gather(search, middle, high);
    return;
  }
  if (leafDistances(tree, low, search.point, search.distances) >= search.bound) return;
  for (let i = 0; i < LEAF_POINTS; i++) {
    const distance = search.distances[i];
    if (distance >= search.bound) continue;
    const weight = search.weights.given ? search.weights[low * LEAF_POINTS + i] : 1;
    for (let copies = min(weight, search.minPoints); copies > 0; copies--)
      search.found[search.count++] = distance;
    if (search.count >= 2 * search.minPoints) keepLeast(search);
  }
}

/**
 * For every `stride`th of the tree's points, the squared distance within which `minPoints` lie, with itself. The tree
 * must hold that many. A point counts as often as its weight. Scratch: `coreScratchBytes`.
 * @optional weights
 */
export function coreDistances(
  chunk: Chunk,
  nodes: Span<f64>,
  weights: Span<i32>,
  minPoints: i32,
  stride: i32,
  cores: Span<f64>,
  scratch: Span<f64>,
): void {
  const tree = changetype<Tree>(nodes);
  const search = changetype<Search>(scratch);
  search.tree = tree;
  search.weights = weights;
  search.minPoints = minPoints;
  search.distances = scratch.from(8);
  // The rest of this part holds 40 columns, and a tree has at most 24.
  search.point = search.distances.from(LEAF_POINTS);
  search.found = scratch.from(LEAF_SCRATCH_BYTES >> 3);
  for (let row = 0; row < chunk.rows; row++) {
    copyPoint(tree, (chunk.start + row) * stride, search.point);
    // The point before lies near, and so has a like core distance. A guess that is too low is made again.
    search.bound = row > 0 ? 1.5 * cores[row - 1] : Infinity;
    search.count = 0;
    gather(search, 0, tree.leaves);
    if (search.count < minPoints) {
      search.bound = Infinity;
      search.count = 0;
      gather(search, 0, tree.leaves);
    }
    keepLeast(search);
    cores[row] = search.bound;
  }
}
