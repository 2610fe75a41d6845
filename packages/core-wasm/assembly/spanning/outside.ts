// A round of Borůvka's method on a k-d tree: the shortest edge from a point to another component.
// An edge's length is the greatest of its ends' distance and core distances. All lengths are squared,
// and points are known by their positions in the tree's order.
import { Chunk } from "../base/chunk";
import { rowDistance } from "../base/distances";
import { Span } from "../base/span";
import { Tree, distanceToBox } from "../neighbours/kd-tree";
import { LEAF_POINTS } from "../neighbours/layout";
import { REMEMBERED_COMPONENTS, SEVERAL_COMPONENTS } from "./layout";
import { copyPoint, greater, leafDistances, lesser, nodeOf } from "./leaves";

/** Lowers a bound by more than the rounding of a distance can have raised it. */
const BELOW_ROUNDING: f64 = 1 - 1e-12;

function label(
  tree: Tree,
  low: i32,
  high: i32,
  components: Span<i32>,
  cores: Span<f64>,
  nodeComponents: Span<i32>,
  nodeCores: Span<f64>,
): i32 {
  const node = nodeOf(tree, low, high);
  if (high - low == 1) {
    const first = low * LEAF_POINTS;
    let component = components[first];
    let core = cores[first];
    for (let at = first + 1, end = min(tree.size, first + LEAF_POINTS); at < end; at++) {
      if (components[at] != component) component = SEVERAL_COMPONENTS;
      core = lesser(core, cores[at]);
    }
    nodeComponents[node] = component;
    nodeCores[node] = core;
    return node;
  }
  const left = label(tree, low, node, components, cores, nodeComponents, nodeCores);
  const right = label(tree, node, high, components, cores, nodeComponents, nodeCores);
  nodeComponents[node] =
    nodeComponents[left] == nodeComponents[right] ? nodeComponents[left] : SEVERAL_COMPONENTS;
  nodeCores[node] = lesser(nodeCores[left], nodeCores[right]);
  return node;
}

/** Runs once. Gives each node its points' component and their least core distance: two entries for each leaf. */
export function labelTree(
  chunk: Chunk,
  nodes: Span<f64>,
  components: Span<i32>,
  cores: Span<f64>,
  nodeComponents: Span<i32>,
  nodeCores: Span<f64>,
): void {
  const tree = changetype<Tree>(nodes);
  if (chunk.rows > 0) label(tree, 0, tree.leaves, components, cores, nodeComponents, nodeCores);
}

/** One point's search. It lies in the scratch. */
@unmanaged
class Search {
  /** The length to beat. */
  best: f64 = 0;
  /** No edge that was passed over is shorter. */
  floor: f64 = 0;
  core: f64 = 0;
  component: i32 = 0;
  target: i32 = 0;
  tree: Tree = changetype<Tree>(0);
  components: Span<i32> = changetype<Span<i32>>(0);
  cores: Span<f64> = changetype<Span<f64>>(0);
  nodeComponents: Span<i32> = changetype<Span<i32>>(0);
  nodeCores: Span<f64> = changetype<Span<f64>>(0);
  point: Span<f64> = changetype<Span<f64>>(0);
  distances: Span<f64> = changetype<Span<f64>>(0);
}

/** A lower bound on the edges into a node, but for the point's own core distance. */
function boundFor(search: Search, tree: Tree, low: i32, high: i32): f64 {
  const node = nodeOf(tree, low, high);
  if (search.nodeComponents[node] == search.component) return Infinity;
  const distance = distanceToBox(search.point, tree.box(low, high), tree.width);
  return greater(distance, search.nodeCores[node]);
}

function visitLeaf(search: Search, leaf: i32): void {
  const distances = search.distances;
  const least = leafDistances(search.tree, leaf, search.point, distances);
  if (least >= search.best) {
    search.floor = lesser(search.floor, least);
    return;
  }
  const first = leaf * LEAF_POINTS;
  const components = search.components.from(first);
  const cores = search.cores.from(first);
  const own = search.component;
  let shortest: f64 = Infinity;
  let place = 0;
  for (let i = 0, count = min(LEAF_POINTS, search.tree.size - first); i < count; i++) {
    if (components[i] == own) continue;
    const length = greater(distances[i], cores[i]);
    place = length < shortest ? i : place;
    shortest = lesser(shortest, length);
  }
  shortest = greater(shortest, search.core);
  search.floor = lesser(search.floor, shortest);
  if (shortest >= search.best) return;
  search.best = shortest;
  search.target = first + place;
}

function visit(search: Search, low: i32, high: i32): void {
  const tree = search.tree;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    const toLeft = boundFor(search, tree, low, middle);
    const toRight = boundFor(search, tree, middle, high);
    const leftFirst = toLeft <= toRight;
    const near = lesser(toLeft, toRight);
    const far = greater(greater(toLeft, toRight), search.core);
    if (near >= search.best) {
      search.floor = lesser(search.floor, near);
      return;
    }
    if (far < search.best) {
      visit(search, leftFirst ? low : middle, leftFirst ? middle : high);
      if (far >= search.best) {
        search.floor = lesser(search.floor, far);
        return;
      }
      if (leftFirst) low = middle;
      else high = middle;
    } else {
      search.floor = lesser(search.floor, far);
      if (leftFirst) high = middle;
      else low = middle;
    }
  }
  visitLeaf(search, low);
}

/**
 * For each query, its shortest edge out of its component, if that is shorter than the component's entry
 * in `bounds` and than what the chunk has lately found for the component. The edge's end goes to
 * `targets` and its length to `floors`. Otherwise the target is −1, and `floors`, which arrives with
 * a lower bound on that length, gets one that is no lower. Scratch: `outsideScratchBytes`.
 */
export function searchOutside(
  chunk: Chunk,
  nodes: Span<f64>,
  components: Span<i32>,
  cores: Span<f64>,
  nodeComponents: Span<i32>,
  nodeCores: Span<f64>,
  bounds: Span<f64>,
  queries: Span<i32>,
  targets: Span<i32>,
  floors: Span<f64>,
  scratch: Span<f64>,
): void {
  const tree = changetype<Tree>(nodes);
  const shortest = scratch;
  const remembered = shortest.from(REMEMBERED_COMPONENTS).as<i32>();
  const search = changetype<Search>(remembered.from(REMEMBERED_COMPONENTS));
  search.tree = tree;
  search.components = components;
  search.cores = cores;
  search.nodeComponents = nodeComponents;
  search.nodeCores = nodeCores;
  search.distances = changetype<Span<f64>>(search).from(16);
  search.point = search.distances.from(LEAF_POINTS);
  for (let slot = 0; slot < REMEMBERED_COMPONENTS; slot++) remembered[slot] = -1;

  // The last point whose search failed. By the triangle inequality, its floor bounds those of points near it.
  const anchor = search.point.from(tree.width);
  let anchorComponent = -1;
  let anchorFloor: f64 = 0;

  for (let row = 0; row < chunk.rows; row++) {
    const query = queries[row];
    const component = components[query];
    const slot = component & (REMEMBERED_COMPONENTS - 1);
    if (remembered[slot] != component) {
      remembered[slot] = component;
      shortest[slot] = bounds[component];
    }
    targets[row] = -1;
    if (greater(floors[row], cores[query]) >= shortest[slot]) continue;
    copyPoint(tree, query, search.point);
    if (component == anchorComponent) {
      const gap = sqrt(rowDistance<f64>(search.point, anchor, tree.width));
      const floor = greater(0, anchorFloor - gap);
      if (floor * floor >= shortest[slot]) {
        floors[row] = floor * floor;
        continue;
      }
    }
    search.best = shortest[slot];
    search.floor = Infinity;
    search.core = cores[query];
    search.component = component;
    search.target = -1;
    visit(search, 0, tree.leaves);
    if (search.target < 0) {
      for (let j = 0; j < tree.width; j++) anchor[j] = search.point[j];
      anchorComponent = component;
      anchorFloor = sqrt(search.floor) * BELOW_ROUNDING;
    }
    shortest[slot] = search.best;
    targets[row] = search.target;
    floors[row] = search.target < 0 ? greater(floors[row], search.floor) : search.best;
  }
}
