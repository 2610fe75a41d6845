// The nearest-neighbour chain (Murtagh, 1983): follow nearest neighbours until two clusters are each
// other's, and merge those. A merger brings nothing nearer to the rest of the chain, which so stays valid.
import { Chunk } from "../base/chunk";
import { Span } from "../base/span";
import { CHAIN_LIST, LINKAGE, tiledAt } from "./layout";
import { pairAt } from "./pairs";
import { tileSquares } from "./tiles";

/** The rise in the sum of squares if two clusters merge. It has the same bits in either order. */
function wardCost(square: f64, a: f64, b: f64): f64 {
  return square * ((a * b) / (a + b));
}

function wardCostOfSlots(tiles: Span<f64>, columns: i32, weights: Span<f64>, a: i32, b: i32): f64 {
  let square: f64 = 0;
  for (let j = 0; j < columns; j++) {
    const gap = tiles[tiledAt(a, j, columns)] - tiles[tiledAt(b, j, columns)];
    square += gap * gap;
  }
  return wardCost(square, weights[a], weights[b]);
}

/** The slot outside the chain whose cost with slot `own` is least and below `least`, or −1. */
function nearestCentroid(
  tiles: Span<f64>,
  columns: i32,
  weights: Span<f64>,
  clusters: Span<i32>,
  chained: Span<i32>,
  live: i32,
  own: i32,
  least: f64,
  squares: Span<f64>,
): i32 {
  const point = tiles.from(tiledAt(own, 0, columns));
  const weight = weights.splat(own);
  let limit = f64x2.splat(least / weights[own]);
  let nearest = -1;
  for (let first = 0; first < live; first += 8) {
    const tile = tiles.from(first * columns);
    if (!tileSquares(point, tile, columns, weights.from(first), weight, limit, squares)) continue;
    for (let slot = first; slot < min(live, first + 8); slot++) {
      const cost = wardCost(squares[slot - first], weights[own], weights[slot]);
      if (cost >= least || chained[clusters[slot]]) continue;
      least = cost;
      nearest = slot;
    }
    limit = f64x2.splat(least / weights[own]);
  }
  return nearest;
}

function nearestInMatrix(
  distances: Span<f64>,
  size: i32,
  clusters: Span<i32>,
  chained: Span<i32>,
  live: i32,
  own: i32,
  least: f64,
): i32 {
  let nearest = -1;
  for (let slot = 0; slot < live; slot++) {
    const other = clusters[slot];
    if (other == own) continue;
    const distance = distances[pairAt(own, other, size)];
    if (distance >= least || chained[other]) continue;
    least = distance;
    nearest = slot;
  }
  return nearest;
}

/** Lance and Williams' update. `share` is the absorbed cluster's part of the two. */
function mergeInMatrix(
  distances: Span<f64>,
  size: i32,
  linkage: i32,
  clusters: Span<i32>,
  live: i32,
  kept: i32,
  absorbed: i32,
  share: f64,
): void {
  for (let slot = 0; slot < live; slot++) {
    const other = clusters[slot];
    if (other == kept || other == absorbed) continue;
    const at = pairAt(kept, other, size);
    const a = distances[at];
    const b = distances[pairAt(absorbed, other, size)];
    distances[at] = linkage == LINKAGE.average ? a + share * (b - a) : a > b ? a : b;
  }
}

/** Moves slot `kept` to the mean of the two, and slot `last` into the place of `absorbed`. */
function mergeCentroids(
  tiles: Span<f64>,
  columns: i32,
  kept: i32,
  absorbed: i32,
  last: i32,
  share: f64,
): void {
  for (let j = 0; j < columns; j++) {
    const to = tiledAt(kept, j, columns);
    const from = tiledAt(absorbed, j, columns);
    tiles[to] += share * (tiles[from] - tiles[to]);
    tiles[from] = tiles[tiledAt(last, j, columns)];
  }
}

/**
 * Makes up to `searches` steps of the chain among `size` members, from the `merged` mergers and the chain
 * of `length` so far, and reports both in `reached`. It must run as one chunk.
 *
 * `values` is the matrix of pairs or, for Ward's linkage, the slots' centroids in tiles. `weights` has the
 * slots' sizes, padded to whole tiles, and `state` the lists of `CHAIN_LIST`. `costs` gets each merger's
 * distance or rise in the sum of squares. Ties go to the cluster before in the chain. Scratch: 64 bytes.
 */
export function followChain(
  chunk: Chunk,
  linkage: i32,
  size: i32,
  columns: i32,
  values: Span<f64>,
  weights: Span<f64>,
  state: Span<i32>,
  costs: Span<f64>,
  merged: i32,
  length: i32,
  searches: i32,
  reached: Span<f64>,
  scratch: Span<f64>,
): void {
  const clusters = state.from(CHAIN_LIST.clusters * size);
  const slots = state.from(CHAIN_LIST.slots * size);
  const chain = state.from(CHAIN_LIST.chain * size);
  const chained = state.from(CHAIN_LIST.chained * size);
  const isWard = linkage == LINKAGE.ward;
  for (; searches > 0 && merged < size - 1; searches--) {
    const live = size - merged;
    if (length == 0) {
      chain[length++] = clusters[0];
      chained[clusters[0]] = 1;
    }
    const top = chain[length - 1];
    const before = length > 1 ? chain[length - 2] : -1;
    const own = slots[top];
    let cost: f64 = Infinity;
    if (before >= 0) {
      cost = isWard
        ? wardCostOfSlots(values, columns, weights, own, slots[before])
        : values[pairAt(top, before, size)];
    }
    // Earlier links cannot be nearer but by rounding, and are passed over so that none enters twice.
    const nearest = isWard
      ? nearestCentroid(values, columns, weights, clusters, chained, live, own, cost, scratch)
      : nearestInMatrix(values, size, clusters, chained, live, top, cost);
    if (nearest >= 0) {
      chain[length++] = clusters[nearest];
      chained[clusters[nearest]] = 1;
      continue;
    }
    if (before < 0) break;

    const kept = min(own, slots[before]);
    const absorbed = max(own, slots[before]);
    const last = live - 1;
    const share = weights[absorbed] / (weights[kept] + weights[absorbed]);
    const keeper = clusters[kept];
    if (isWard) mergeCentroids(values, columns, kept, absorbed, last, share);
    else mergeInMatrix(values, size, linkage, clusters, live, keeper, clusters[absorbed], share);
    state[CHAIN_LIST.kept * size + merged] = keeper;
    state[CHAIN_LIST.absorbed * size + merged] = clusters[absorbed];
    costs[merged++] = cost;
    weights[kept] += weights[absorbed];
    weights[absorbed] = weights[last];
    clusters[absorbed] = clusters[last];
    slots[clusters[last]] = absorbed;
    chained[top] = 0;
    chained[before] = 0;
    length -= 2;
  }
  reached[0] = merged;
  reached[1] = length;
}
