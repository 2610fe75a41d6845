// A graph as sparse f64 rows. Arguments that have an entry for each node are whole, unless they are
// outputs or said to be the chunk's own. Each row is summed alone, so chunks leave no trace in a result.
import { Chunk } from "../base/chunk";
import { Span, sumLanes } from "../base/span";

/** Multiplies the link of i and j by the mean of left[i]·right[j] and right[i]·left[j]. */
export function weighLinks(chunk: Chunk, left: Span<f64>, right: Span<f64>): void {
  const values = chunk.values<f64>();
  const indices = chunk.indices;
  for (let row = 0; row < chunk.rows; row++) {
    const ownLeft = left[chunk.start + row];
    const ownRight = right[chunk.start + row];
    for (let at = chunk.indptr[row], end = chunk.indptr[row + 1]; at < end; at++) {
      values[at] *= (ownLeft * right[indices[at]] + ownRight * left[indices[at]]) / 2;
    }
  }
}

/** For each node, the sum of what its links have above baseline·mᵢ·mⱼ. */
export function positiveLinks(
  chunk: Chunk,
  masses: Span<f64>,
  baseline: f64,
  out: Span<f64>,
): void {
  const values = chunk.values<f64>();
  const indices = chunk.indices;
  for (let row = 0; row < chunk.rows; row++) {
    const price = baseline * masses[chunk.start + row];
    let sum: f64 = 0;
    for (let at = chunk.indptr[row], end = chunk.indptr[row + 1]; at < end; at++) {
      const excess = values[at] - price * masses[indices[at]];
      sum += excess + abs(excess);
    }
    out[row] = sum / 2;
  }
}

/** Moves each node's links to others of its group to the front of its row, and counts them. Group −1 has none. */
export function confineLinks(chunk: Chunk, groups: Span<i32>, counts: Span<i32>): void {
  const values = chunk.values<u64>();
  const indices = chunk.indices;
  for (let row = 0; row < chunk.rows; row++) {
    const node = chunk.start + row;
    const group = groups[node];
    const first = chunk.indptr[row];
    let front = first;
    for (let at = first, end = group < 0 ? first : chunk.indptr[row + 1]; at < end; at++) {
      // Swapping in any case needs no branch.
      const other = indices[at];
      const value = values[at];
      indices[at] = indices[front];
      values[at] = values[front];
      indices[front] = other;
      values[front] = value;
      front += i32(groups[other] == group) & i32(other != node);
    }
    counts[row] = front - first;
  }
}

function pickPair(x: Span<f64>, a: i32, b: i32): v128 {
  return v128.load_lane<u64>(x.from(b).address, v128.load64_zero(x.from(a).address), 1);
}

/**
 * out = rows·x. With the chunk's own `counts` and `groups`, only over the confined links, and only for
 * the groups that are `wanted`.
 * @optional counts groups wanted
 */
export function sumLinks(
  chunk: Chunk,
  x: Span<f64>,
  counts: Span<i32>,
  groups: Span<i32>,
  wanted: Span<u8>,
  out: Span<f64>,
): void {
  const values = chunk.values<f64>();
  const indices = chunk.indices;
  const indptr = chunk.indptr;
  for (let row = 0; row < chunk.rows; row++) {
    const first = indptr[row];
    let left = indptr[row + 1] - first;
    if (counts.given) left = counts[row] > 0 && wanted[groups[row]] ? counts[row] : 0;
    let sum = f64x2.splat(0);
    if (left > 0) {
      let weights = values.from(first);
      let others = indices.from(first);
      for (; left > 4; left -= 4) {
        const low = f64x2.mul(weights.vector(0), pickPair(x, others[0], others[1]));
        const high = f64x2.mul(weights.vector(2), pickPair(x, others[2], others[3]));
        sum = f64x2.add(sum, f64x2.add(low, high));
        weights = weights.from(4);
        others = others.from(4);
      }
      // The last one to four are masked, as a branch on their number would be mispredicted. This
      // reads up to three values past the row's end, which `SPARSE_PADDING` allows for.
      const last = left - 1;
      const lanes = i32x4.splat(left);
      const low = f64x2.mul(weights.vector(0), pickPair(x, others[0], others[min(1, last)]));
      const high = f64x2.mul(weights.vector(2), pickPair(x, others[min(2, last)], others[last]));
      sum = f64x2.add(sum, v128.and(low, i32x4.gt_s(lanes, i32x4(0, 0, 1, 1))));
      sum = f64x2.add(sum, v128.and(high, i32x4.gt_s(lanes, i32x4(2, 2, 3, 3))));
    }
    out[row] = sumLanes(sum);
  }
}

/** For each node, a neighbour by a confined link that has another root, or −1. `counts` is the chunk's own. */
export function outsideNeighbours(
  chunk: Chunk,
  counts: Span<i32>,
  roots: Span<i32>,
  out: Span<i32>,
): void {
  const indices = chunk.indices;
  for (let row = 0; row < chunk.rows; row++) {
    const root = roots[chunk.start + row];
    let at = chunk.indptr[row];
    const end = at + counts[row];
    while (at < end && roots[indices[at]] == root) at++;
    out[row] = at < end ? indices[at] : -1;
  }
}

/** The sums of the links between k clusters, k × k. */
export function sumLinksBetween(chunk: Chunk, labels: Span<i32>, k: i32, sums: Span<f64>): void {
  const values = chunk.values<f64>();
  const indices = chunk.indices;
  for (let row = 0; row < chunk.rows; row++) {
    const own = sums.from(labels[chunk.start + row] * k);
    for (let at = chunk.indptr[row], end = chunk.indptr[row + 1]; at < end; at++) {
      own[labels[indices[at]]] += values[at];
    }
  }
}

/**
 * For each node, the cluster to which its links most exceed baseline·mass·total: among those that it has
 * links to, and its own without it. Writes that cluster, and the sums of the links to its own and to
 * that one. Loops do not count. Scratch: k f64.
 */
export function offerMoves(
  chunk: Chunk,
  labels: Span<i32>,
  k: i32,
  masses: Span<f64>,
  totals: Span<f64>,
  baseline: f64,
  targets: Span<i32>,
  inside: Span<f64>,
  outside: Span<f64>,
  scratch: Span<f64>,
): void {
  const values = chunk.values<f64>();
  const indices = chunk.indices;
  scratch.clear(k);
  for (let row = 0; row < chunk.rows; row++) {
    const node = chunk.start + row;
    const own = labels[node];
    const first = chunk.indptr[row];
    const end = chunk.indptr[row + 1];
    let all: f64 = 0;
    let within: f64 = 0;
    for (let at = first; at < end; at++) {
      const value = values[at] * f64(indices[at] != node);
      all += value;
      within += value * f64(labels[indices[at]] == own);
    }
    const price = baseline * masses[node];
    let bestGain = within - price * (totals[own] - masses[node]);
    targets[row] = own;
    inside[row] = outside[row] = within;
    if (all - within <= bestGain) continue;

    for (let at = first; at < end; at++) scratch[labels[indices[at]]] += values[at];
    for (let at = first; at < end; at++) {
      const label = labels[indices[at]];
      const links = scratch[label];
      scratch[label] = 0;
      if (label == own || links == 0 || links - price * totals[label] <= bestGain) continue;
      bestGain = links - price * totals[label];
      targets[row] = label;
      outside[row] = links;
    }
  }
}

/**
 * For each node, the other cluster to which its links most exceed baseline·mass·total, and the sum of
 * those links; or −1 and 0. With `regions`, only links within the node's region count. Scratch: k f64.
 * @optional regions
 */
export function nominateClusters(
  chunk: Chunk,
  labels: Span<i32>,
  regions: Span<i32>,
  k: i32,
  masses: Span<f64>,
  totals: Span<f64>,
  baseline: f64,
  targets: Span<i32>,
  weights: Span<f64>,
  scratch: Span<f64>,
): void {
  const values = chunk.values<f64>();
  const indices = chunk.indices;
  scratch.clear(k);
  for (let row = 0; row < chunk.rows; row++) {
    const node = chunk.start + row;
    const own = labels[node];
    const first = chunk.indptr[row];
    const end = chunk.indptr[row + 1];
    for (let at = first; at < end; at++) {
      const other = indices[at];
      if (labels[other] == own || (regions.given && regions[other] != regions[node])) continue;
      scratch[labels[other]] += values[at];
    }
    const price = baseline * masses[node];
    let bestGain: f64 = -Infinity;
    let target = -1;
    let weight: f64 = 0;
    for (let at = first; at < end; at++) {
      const label = labels[indices[at]];
      const links = scratch[label];
      if (links == 0) continue;
      scratch[label] = 0;
      if (links - price * totals[label] <= bestGain) continue;
      bestGain = links - price * totals[label];
      target = label;
      weight = links;
    }
    targets[row] = target;
    weights[row] = weight;
  }
}

/** For each node, the sums of its links that leave its piece: to its own cluster, and to its target cluster. */
export function sumPieceLinks(
  chunk: Chunk,
  pieces: Span<i32>,
  labels: Span<i32>,
  targets: Span<i32>,
  inside: Span<f64>,
  outside: Span<f64>,
): void {
  const values = chunk.values<f64>();
  const indices = chunk.indices;
  for (let row = 0; row < chunk.rows; row++) {
    const piece = pieces[chunk.start + row];
    const own = labels[chunk.start + row];
    const target = targets[chunk.start + row];
    let within: f64 = 0;
    let across: f64 = 0;
    for (let at = chunk.indptr[row], end = chunk.indptr[row + 1]; at < end; at++) {
      const value = values[at] * f64(pieces[indices[at]] != piece);
      within += value * f64(labels[indices[at]] == own);
      across += value * f64(labels[indices[at]] == target);
    }
    inside[row] = within;
    outside[row] = across;
  }
}
