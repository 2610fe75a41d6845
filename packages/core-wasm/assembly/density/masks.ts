// Range tests for the 16 points of a leaf at once. Bit i of a mask stands for the leaf's point i.
// Every test adds the squares in column order, as the distances of points do. Rounding is monotonic,
// so a box never rules out, or takes in, a point that its own distance would not.
import { Span, addSquare } from "../base/span";
import { Tree } from "../neighbours/kd-tree";
import { LEAF_POINTS } from "../neighbours/layout";

export function pointsIn(tree: Tree, low: i32, high: i32): i32 {
  return min(tree.size, high * LEAF_POINTS) - low * LEAF_POINTS;
}

export function maskOfAll(tree: Tree, leaf: i32): i32 {
  return (1 << pointsIn(tree, leaf, leaf + 1)) - 1;
}

function maskOfEight(a: v128, b: v128, c: v128, d: v128, reach: f64): i32 {
  const limit = f64x2.splat(reach);
  const first = i32x4.shuffle(f64x2.le(a, limit), f64x2.le(b, limit), 0, 2, 4, 6);
  const second = i32x4.shuffle(f64x2.le(c, limit), f64x2.le(d, limit), 0, 2, 4, 6);
  return i32x4.bitmask(first) | (i32x4.bitmask(second) << 4);
}

/** The points of `tile` within reach of one point, whose coordinates lie in a tile too. */
export function maskNearPoint(tile: Span<f64>, point: Span<f64>, columns: i32, reach: f64): i32 {
  let mask = 0;
  for (let lane = 0; lane < LEAF_POINTS; lane += 8) {
    let sum0 = f64x2.splat(0);
    let sum1 = sum0;
    let sum2 = sum0;
    let sum3 = sum0;
    for (let j = 0; j < columns; j++) {
      const column = tile.from(j * LEAF_POINTS + lane);
      const coordinate = point.splat(j * LEAF_POINTS);
      sum0 = addSquare(sum0, coordinate, column.vector(0));
      sum1 = addSquare(sum1, coordinate, column.vector(2));
      sum2 = addSquare(sum2, coordinate, column.vector(4));
      sum3 = addSquare(sum3, coordinate, column.vector(6));
    }
    mask |= maskOfEight(sum0, sum1, sum2, sum3, reach) << lane;
  }
  return mask;
}

function addNearest(sum: v128, pair: v128, least: v128, most: v128): v128 {
  return addSquare(sum, pair, f64x2.pmin(f64x2.pmax(pair, least), most));
}

/** Those of the `wanted` points of `tile` that have some of the box within reach. */
export function maskNearBox(
  tree: Tree,
  tile: Span<f64>,
  box: Span<f64>,
  reach: f64,
  wanted: i32,
): i32 {
  const columns = tree.columns;
  const far = box.from(tree.width);
  let mask = 0;
  for (let lane = 0; lane < LEAF_POINTS; lane += 8) {
    if (((wanted >> lane) & 255) == 0) continue;
    let sum0 = f64x2.splat(0);
    let sum1 = sum0;
    let sum2 = sum0;
    let sum3 = sum0;
    for (let j = 0; j < columns; j++) {
      const column = tile.from(j * LEAF_POINTS + lane);
      const least = box.splat(j);
      const most = far.splat(j);
      sum0 = addNearest(sum0, column.vector(0), least, most);
      sum1 = addNearest(sum1, column.vector(2), least, most);
      sum2 = addNearest(sum2, column.vector(4), least, most);
      sum3 = addNearest(sum3, column.vector(6), least, most);
    }
    mask |= maskOfEight(sum0, sum1, sum2, sum3, reach) << lane;
  }
  return mask & wanted;
}

/** The points of `tile` that have all of the box within reach. */
export function maskAroundBox(tree: Tree, tile: Span<f64>, box: Span<f64>, reach: f64): i32 {
  const far = box.from(tree.width);
  let diagonal: f64 = 0;
  for (let j = 0; j < tree.columns; j++) diagonal += (far[j] - box[j]) * (far[j] - box[j]);
  if (diagonal > 4 * reach) return 0;
  let mask = 0;
  for (let lane = 0; lane < LEAF_POINTS; lane += 2) {
    let sum = f64x2.splat(0);
    for (let j = 0; j < tree.columns; j++) {
      const pair = tile.vector(j * LEAF_POINTS + lane);
      const gap = f64x2.pmax(f64x2.sub(pair, box.splat(j)), f64x2.sub(far.splat(j), pair));
      sum = f64x2.add(sum, f64x2.mul(gap, gap));
    }
    mask |= i64x2.bitmask(f64x2.le(sum, f64x2.splat(reach))) << lane;
  }
  return mask;
}
