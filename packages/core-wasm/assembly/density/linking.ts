// Joins the core points of a k-d tree that lie within reach of each other, in disjoint sets. Each leaf
// is linked to those before it. A node whose core points are all in one set is passed over by the points
// of that set, so the work does not grow with the number of pairs within reach.
import { Chunk } from "../base/chunk";
import { Span } from "../base/span";
import { Tree } from "../neighbours/kd-tree";
import { LEAF_POINTS } from "../neighbours/layout";
import { nodeOf } from "../spanning/leaves";
import { maskNearBox, maskNearPoint, pointsIn } from "./masks";

// A node's entry is one of its core points if they are known to be in one set, or else one of these.
const SEVERAL_SETS: i32 = -1;
const NO_CORES: i32 = -2;

@unmanaged
class Linking {
  reach: f64 = 0;
  leaf: i32 = 0;
  /** Tests of 16 points that have been made. */
  tests: i32 = 0;
  tree: Tree = changetype<Tree>(0);
  parents: Span<i32> = changetype<Span<i32>>(0);
  nodeSets: Span<i32> = changetype<Span<i32>>(0);
}

function find(parents: Span<i32>, point: i32): i32 {
  while (parents[point] != point) {
    parents[point] = parents[parents[point]];
    point = parents[point];
  }
  return point;
}

function coresOf(linking: Linking, leaf: i32): i32 {
  let mask = 0;
  for (let i = pointsIn(linking.tree, leaf, leaf + 1) - 1; i >= 0; i--)
    mask = (mask << 1) | i32(linking.parents[leaf * LEAF_POINTS + i] >= 0);
  return mask;
}

/** Those of a leaf's points in `mask` that are not in the set with this root. */
function outside(linking: Linking, leaf: i32, mask: i32, root: i32): i32 {
  const member = linking.nodeSets[linking.tree.leaves + leaf];
  if (member >= 0) return find(linking.parents, member) == root ? 0 : mask;
  for (let left = mask; left != 0; left &= left - 1)
    if (find(linking.parents, leaf * LEAF_POINTS + ctz(left)) == root) mask ^= left & -left;
  return mask;
}

function noteIfUnited(linking: Linking, leaf: i32): void {
  const node = linking.tree.leaves + leaf;
  if (linking.nodeSets[node] != SEVERAL_SETS) return;
  const cores = coresOf(linking, leaf);
  if (cores == 0) {
    linking.nodeSets[node] = NO_CORES;
    return;
  }
  const root = find(linking.parents, leaf * LEAF_POINTS + ctz(cores));
  if (outside(linking, leaf, cores, root) == 0) linking.nodeSets[node] = root;
}

/** Links the `wanted` points of the current leaf to the core points of `other`, which may be that leaf. */
function linkLeaf(linking: Linking, other: i32, wanted: i32): void {
  const tree = linking.tree;
  const parents = linking.parents;
  const leaf = linking.leaf;
  const member = linking.nodeSets[tree.leaves + other];
  const cores = coresOf(linking, other);
  for (; wanted != 0; wanted &= wanted - 1) {
    const point = ctz(wanted);
    let root = find(parents, leaf * LEAF_POINTS + point);
    if (member >= 0 && find(parents, member) == root) continue;
    linking.tests++;
    let near = maskNearPoint(
      tree.tile(other),
      tree.tile(leaf).from(point),
      tree.columns,
      linking.reach,
    );
    near &= other == leaf ? cores & ((1 << point) - 1) : cores;
    if (member >= 0) near &= -near;
    for (; near != 0; near &= near - 1) {
      const found = find(parents, other * LEAF_POINTS + ctz(near));
      parents[max(root, found)] = min(root, found);
      root = min(root, found);
    }
  }
  noteIfUnited(linking, other);
  noteIfUnited(linking, leaf);
}

function link(linking: Linking, low: i32, high: i32, wanted: i32): void {
  const tree = linking.tree;
  const leaf = linking.leaf;
  const nodeSets = linking.nodeSets;
  const node = nodeOf(tree, low, high);
  if (low > leaf || nodeSets[node] == NO_CORES) return;
  if (high <= leaf) {
    if (nodeSets[node] >= 0)
      wanted = outside(linking, leaf, wanted, find(linking.parents, nodeSets[node]));
    if (wanted == 0) return;
    linking.tests++;
    wanted = maskNearBox(tree, tree.tile(leaf), tree.box(low, high), linking.reach, wanted);
    if (wanted == 0) return;
  }
  if (high - low == 1) {
    linkLeaf(linking, low, wanted);
    return;
  }
  link(linking, node, high, wanted);
  link(linking, low, node, wanted);
  const left = nodeSets[nodeOf(tree, low, node)];
  const right = nodeSets[nodeOf(tree, node, high)];
  if (left == SEVERAL_SETS || right == SEVERAL_SETS) return;
  if (min(left, right) == NO_CORES || find(linking.parents, left) == find(linking.parents, right))
    nodeSets[node] = max(left, right);
}

/**
 * Runs once. Links the leaves from `first` until about `tests` tests of 16 points have been made, and
 * puts the number of the next leaf in `next`. At first `parents` holds a core point's own position and −1
 * for the others. No parent is above its child. `nodeSets` has two entries for each leaf, and is kept
 * from call to call. Scratch: `LEAF_SCRATCH_BYTES`.
 */
export function linkCores(
  chunk: Chunk,
  nodes: Span<f64>,
  reach: f64,
  first: i32,
  tests: i32,
  parents: Span<i32>,
  nodeSets: Span<i32>,
  next: Span<f64>,
  scratch: Span<f64>,
): void {
  const tree = changetype<Tree>(nodes);
  const linking = changetype<Linking>(scratch);
  linking.tree = tree;
  linking.reach = reach;
  linking.parents = parents;
  linking.nodeSets = nodeSets;
  linking.tests = 0;
  if (first == 0) for (let node = 0; node < 2 * tree.leaves; node++) nodeSets[node] = SEVERAL_SETS;
  let leaf = first;
  for (; leaf < tree.leaves && linking.tests < tests * chunk.rows; leaf++) {
    linking.leaf = leaf;
    linking.tests++;
    link(linking, 0, tree.leaves, coresOf(linking, leaf));
  }
  next[0] = leaf;
}
