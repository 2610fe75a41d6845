// A k-d tree without pointers. Leaves hold 16 points, transposed, and the node over leaves
// [low, high) splits at their middle. That middle is also its number; leaf i is node `leaves` + i.
import { scramble } from "../linalg/blocks";
import { Chunk } from "../base/chunk";
import { insertNeighbour } from "./neighbours";
import {
  LEAF_POINTS,
  TREE_HEADER,
  TREE_LEVELS,
  cornerWidth,
  leafCount,
  leafOffset,
} from "./layout";
import { Span, sumLanes, addSquare } from "../base/span";

@unmanaged
export class Tree {
  size: i32 = 0;
  columns: i32 = 0;
  /** Numbers in a row of the points, and in a corner of a box: the columns, rounded up to even. */
  width: i32 = 0;
  leaves: i32 = 0;

  /** The least corner, followed by the greatest. */
  @inline
  box(low: i32, high: i32): Span<f64> {
    const node = high - low == 1 ? this.leaves + low : (low + high) >> 1;
    return changetype<Span<f64>>(this).from(TREE_HEADER + 2 * this.width * node);
  }

  /** The leaf's points, columns × 16. */
  @inline
  tile(leaf: i32): Span<f64> {
    return changetype<Span<f64>>(this).from(
      leafOffset(leaf, this.leaves, this.width, this.columns),
    );
  }
}

/** Reorders rows [first, last] so that those before `target` are no greater in `column` than the rest. */
function select(
  points: Span<f64>,
  order: Span<i32>,
  width: i32,
  column: i32,
  first: i32,
  last: i32,
  target: i32,
): void {
  const keys = points.from(column);
  for (let round: u64 = 1; first < last; round++) {
    const pivot = keys[(first + i32(scramble(round + u64(first)) % u64(last - first + 1))) * width];
    let i = first;
    let j = last;
    while (i <= j) {
      while (keys[i * width] < pivot) i++;
      while (keys[j * width] > pivot) j--;
      if (i > j) break;
      for (let at = 0; at < width; at += 2) {
        const pair = points.vector(i * width + at);
        points.setVector(i * width + at, points.vector(j * width + at));
        points.setVector(j * width + at, pair);
      }
      const row = order[i];
      order[i++] = order[j];
      order[j--] = row;
    }
    if (target <= j) last = j;
    else if (target >= i) first = i;
    else return;
  }
}

function grow(
  tree: Tree,
  points: Span<f64>,
  order: Span<i32>,
  low: i32,
  high: i32,
  deep: bool,
): void {
  const width = tree.width;
  const first = low * LEAF_POINTS;
  const end = min(tree.size, high * LEAF_POINTS);
  const box = tree.box(low, high);
  for (let j = 0; j < width; j += 2) {
    let least = points.vector(first * width + j);
    let most = least;
    for (let row = first + 1; row < end; row++) {
      least = f64x2.pmin(least, points.vector(row * width + j));
      most = f64x2.pmax(most, points.vector(row * width + j));
    }
    box.setVector(j, least);
    box.setVector(width + j, most);
  }
  if (high - low == 1) {
    const tile = tree.tile(low);
    for (let j = 0; j < tree.columns; j++) {
      for (let i = 0; i < LEAF_POINTS; i++)
        tile[j * LEAF_POINTS + i] = first + i < end ? points[(first + i) * width + j] : Infinity;
    }
    return;
  }
  let widest = 0;
  for (let j = 1; j < tree.columns; j++)
    if (box[width + j] - box[j] > box[width + widest] - box[widest]) widest = j;
  const middle = (low + high) >> 1;
  select(points, order, width, widest, first, end - 1, middle * LEAF_POINTS);
  if (!deep) return;
  grow(tree, points, order, low, middle, true);
  grow(tree, points, order, middle, high, true);
}

/**
 * Runs once, over the `size` rows of `source` that `order` lists, and leaves that list in the tree's
 * order. `source` has `sourceWidth` numbers a row, padded with zeros to an even count.
 *
 * A large tree can be built in several calls, parents first, that share `scratch`. Each builds the subtree
 * at `path`, which is 0 for the root and 2p + 1 and 2p + 2 for the children of p, or with `splitOnly` just
 * divides its rows in two. Only the call for the root reads `source`.
 * @optional path splitOnly
 */
export function buildTree(
  chunk: Chunk,
  source: Span<f64>,
  sourceWidth: i32,
  columns: i32,
  size: i32,
  order: Span<i32>,
  nodes: Span<f64>,
  scratch: Span<f64>,
  path: i32,
  splitOnly: i32,
): void {
  const tree = changetype<Tree>(nodes);
  tree.size = size * chunk.rows;
  tree.columns = columns;
  tree.width = cornerWidth(columns);
  tree.leaves = leafCount(size);
  for (let i = 0; path == 0 && i < size; i++) {
    for (let j = 0; j < tree.width; j++)
      scratch[i * tree.width + j] = source[order[i] * sourceWidth + j];
  }
  let low = 0;
  let high = tree.leaves;
  // After its leading 1, the bits of path + 1 are the turns from the root.
  for (let bit = 30 - clz(path + 1); bit >= 0; bit--) {
    if (((path + 1) >> bit) & 1) low = (low + high) >> 1;
    else high = (low + high) >> 1;
  }
  grow(tree, scratch, order, low, high, splitOnly == 0);
}

export function distanceToBox(point: Span<f64>, box: Span<f64>, width: i32): f64 {
  let sum = f64x2.splat(0);
  for (let j = 0; j < width; j += 2) {
    const pair = point.vector(j);
    const gap = f64x2.sub(pair, f64x2.pmin(f64x2.pmax(pair, box.vector(j)), box.vector(width + j)));
    sum = f64x2.add(sum, f64x2.mul(gap, gap));
  }
  return sumLanes(sum);
}

/**
 * The squared distances to a leaf's eight places from `lane` on. An empty place is at infinity. Returns
 * the least of the even places and of the odd ones.
 */
export function eightDistances(
  tree: Tree,
  leaf: i32,
  lane: i32,
  point: Span<f64>,
  out: Span<f64>,
): v128 {
  const columns = tree.columns;
  let column = tree.tile(leaf).from(lane);
  let sum0 = f64x2.splat(0);
  let sum1 = sum0;
  let sum2 = sum0;
  let sum3 = sum0;
  for (let j = 0; j < columns; j++) {
    const coordinate = point.splat(j);
    sum0 = addSquare(sum0, coordinate, column.vector(0));
    sum1 = addSquare(sum1, coordinate, column.vector(2));
    sum2 = addSquare(sum2, coordinate, column.vector(4));
    sum3 = addSquare(sum3, coordinate, column.vector(6));
    column = column.from(LEAF_POINTS);
  }
  out.setVector(0, sum0);
  out.setVector(2, sum1);
  out.setVector(4, sum2);
  out.setVector(6, sum3);
  return f64x2.pmin(f64x2.pmin(sum0, sum1), f64x2.pmin(sum2, sum3));
}

function searchLeaf(
  tree: Tree,
  leaf: i32,
  point: Span<f64>,
  self: i32,
  count: i32,
  indices: Span<i32>,
  best: Span<f64>,
): void {
  const found = point.from(tree.width);
  for (let lane = 0; lane < LEAF_POINTS; lane += 8) {
    const least = inline.always(eightDistances(tree, leaf, lane, point, found));
    if (!v128.any_true(f64x2.lt(least, best.splat(count - 1)))) continue;
    for (let i = 0; i < 8; i++) {
      const index = leaf * LEAF_POINTS + lane + i;
      if (found[i] < best[count - 1] && index != self)
        insertNeighbour(indices, best, count, index, found[i]);
    }
  }
}

function search(
  tree: Tree,
  low: i32,
  high: i32,
  point: Span<f64>,
  self: i32,
  count: i32,
  indices: Span<i32>,
  best: Span<f64>,
): void {
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    const toLeft = distanceToBox(point, tree.box(low, middle), tree.width);
    const toRight = distanceToBox(point, tree.box(middle, high), tree.width);
    const leftFirst = toLeft <= toRight;
    if ((leftFirst ? toLeft : toRight) >= best[count - 1]) return;
    search(
      tree,
      leftFirst ? low : middle,
      leftFirst ? middle : high,
      point,
      self,
      count,
      indices,
      best,
    );
    if ((leftFirst ? toRight : toLeft) >= best[count - 1]) return;
    if (leftFirst) low = middle;
    else high = middle;
  }
  searchLeaf(tree, low, point, self, count, indices, best);
}

function distanceBetweenBoxes(first: Span<f64>, second: Span<f64>, width: i32): f64 {
  const zero = f64x2.splat(0);
  let sum = zero;
  for (let j = 0; j < width; j += 2) {
    const below = f64x2.sub(second.vector(j), first.vector(width + j));
    const above = f64x2.sub(first.vector(j), second.vector(width + j));
    const gap = f64x2.pmax(f64x2.pmax(below, above), zero);
    sum = f64x2.add(sum, f64x2.mul(gap, gap));
  }
  return sumLanes(sum);
}

/**
 * Lists the subtrees that branch off on the way from the root to a leaf: their ends in `ends`, and their
 * squared distances to the leaf's box in `gaps`. Returns their number, or −1 if one on the left touches
 * the leaf, so that `search` may enter it first.
 */
function listBranches(tree: Tree, leaf: i32, ends: Span<i32>, gaps: Span<f64>): i32 {
  const own = tree.box(leaf, leaf + 1);
  let count = 0;
  for (let low = 0, high = tree.leaves; high - low > 1; count++) {
    const middle = (low + high) >> 1;
    const isLeft = leaf >= middle;
    ends[2 * count] = isLeft ? low : middle;
    ends[2 * count + 1] = isLeft ? middle : high;
    gaps[count] = distanceBetweenBoxes(
      own,
      tree.box(ends[2 * count], ends[2 * count + 1]),
      tree.width,
    );
    if (isLeft && gaps[count] == 0) return -1;
    if (isLeft) low = middle;
    else high = middle;
  }
  return count;
}

/**
 * The neighbours of the tree's own points. Rows and indices are positions in the tree's order. A search
 * climbs from the point's leaf, whose points share the bounds that rule out most branches.
 */
export function searchTree(
  chunk: Chunk,
  nodes: Span<f64>,
  count: i32,
  indices: Span<i32>,
  distances: Span<f64>,
  scratch: Span<f64>,
): void {
  const tree = changetype<Tree>(nodes);
  const gaps = scratch.from(tree.width + 8);
  const ends = gaps.from(TREE_LEVELS).as<i32>();
  let branches = 0;
  scratch.clear(tree.width);
  for (let row = 0; row < chunk.rows; row++) {
    const self = chunk.start + row;
    const leaf = self / LEAF_POINTS;
    if (row == 0 || self % LEAF_POINTS == 0) branches = listBranches(tree, leaf, ends, gaps);
    for (let j = 0; j < tree.columns; j++)
      scratch[j] = tree.tile(leaf)[j * LEAF_POINTS + (self % LEAF_POINTS)];
    const nearest = indices.from(row * count);
    const best = distances.from(row * count);
    for (let i = 0; i < count; i++) best[i] = Infinity;
    if (branches < 0) search(tree, 0, tree.leaves, scratch, self, count, nearest, best);
    else searchLeaf(tree, leaf, scratch, self, count, nearest, best);
    for (let branch = branches - 1; branch >= 0; branch--) {
      if (gaps[branch] >= best[count - 1]) continue;
      const low = ends[2 * branch];
      const high = ends[2 * branch + 1];
      if (distanceToBox(scratch, tree.box(low, high), tree.width) < best[count - 1])
        search(tree, low, high, scratch, self, count, nearest, best);
    }
  }
}

/** The neighbours of the chunk's rows among the tree's points. Indices are positions in the tree's order. */
export function queryTree(
  chunk: Chunk,
  nodes: Span<f64>,
  count: i32,
  indices: Span<i32>,
  distances: Span<f64>,
  scratch: Span<f64>,
): void {
  const tree = changetype<Tree>(nodes);
  for (let row = 0; row < chunk.rows; row++) {
    scratch.clear(tree.width);
    const first = chunk.offset(row);
    for (let at = first, end = chunk.offset(row + 1); at < end; at++)
      scratch[chunk.sparse ? chunk.indices[at] : at - first] = chunk.valueAt(at);
    const best = distances.from(row * count);
    for (let i = 0; i < count; i++) best[i] = Infinity;
    search(tree, 0, tree.leaves, scratch, -1, count, indices.from(row * count), best);
  }
}
