// Fast local moving: nodes are taken from a queue, and each goes to the community where it adds most to
//   Q = Σ (Aᵢⱼ − baseline·mᵢ·mⱼ), over all ordered pairs i, j in one community.
import { Chunk } from "../base/chunk";
import { Span } from "../base/span";
import { Cursor, ROUNDING, communityAt, nodeAt } from "./records";

enum STAGE {
  clear,
  total,
  listEmpty,
  visit,
}

/**
 * The order of visits is random, but keeps runs of consecutive nodes together, whose links are then read
 * in sequence. A run is at most this long, and shorter if there would be fewer than `LEAST_RUNS`.
 */
const LONGEST_RUN: i32 = 64;
const LEAST_RUNS: i32 = 1024;

/** Adds a node to a random order of those before it (the inside-out shuffle), a whole run at a time. */
function shuffleIn(order: Span<i32>, node: i32, run: i32, cursor: Cursor, seed: u32): void {
  order[node] = node;
  if (((node + 1) & (run - 1)) != 0) return;
  const first = node + 1 - run;
  const place = i32(cursor.uniform(seed) * f64(node + 1)) & -run;
  for (let i = 0; i < run; i++) {
    order[first + i] = order[place + i];
    order[place + i] = first + i;
  }
}

/** Adds a node's links to each community's `linked`, and lists those communities. Returns their number. */
function tallyLinks(
  node: i32,
  indptr: Span<i32>,
  indices: Span<i32>,
  values: Span<f64>,
  labels: Span<i32>,
  communities: Span<f64>,
  touched: Span<i32>,
): i32 {
  let count = 0;
  for (let at = indptr[node], end = indptr[node + 1]; at < end; at++) {
    const other = indices[at];
    if (other == node) continue;
    const label = labels[other];
    const community = communityAt(communities, label);
    const linked = community.linked;
    touched[count] = label;
    count += i32(reinterpret<u64>(linked) == 0);
    community.linked = linked + values[at];
  }
  return count;
}

/**
 * Moves nodes until the queue is empty, for about `budget` steps a call. `labels` are below `size`, and
 * change in place. It counts the moves, and leaves the `order` of first visits, the `nodes` and the
 * `communities` for `leidenRefine`. `lists` is working memory of 4·size + 1 that lasts between calls.
 */
export function leidenMove(
  chunk: Chunk,
  size: i32,
  indptr: Span<i32>,
  indices: Span<i32>,
  values: Span<f64>,
  masses: Span<f64>,
  labels: Span<i32>,
  baseline: f64,
  seed: u32,
  nodes: Span<f64>,
  communities: Span<f64>,
  order: Span<i32>,
  lists: Span<i32>,
  progress: Span<i32>,
  budget: i32,
  report: Span<f64>,
): void {
  const cursor = changetype<Cursor>(progress);
  const queue = lists;
  const members = lists.from(size);
  const empty = lists.from(2 * size);
  const touched = lists.from(3 * size);

  if (cursor.stage == STAGE.clear) {
    let run = 1;
    while (run < LONGEST_RUN && 2 * run * LEAST_RUNS <= size) run *= 2;
    let node = cursor.at;
    for (; node < size && budget > 0; node++, budget--) {
      communityAt(communities, node).linked = 0;
      communityAt(communities, node).mass = 0;
      members[node] = 0;
      nodeAt(nodes, node).lead = -1;
      nodeAt(nodes, node).inside = 0;
      shuffleIn(order, node, run, cursor, seed);
    }
    cursor.reach(node, size);
  }

  if (cursor.stage == STAGE.total) {
    let node = cursor.at;
    for (; node < size && budget > 0; node++, budget--) {
      communityAt(communities, labels[node]).mass += masses[node];
      members[labels[node]]++;
      queue[node] = order[node];
    }
    cursor.reach(node, size);
  }

  if (cursor.stage == STAGE.listEmpty) {
    let label = cursor.at;
    for (; label < size && budget > 0; label++, budget--)
      if (members[label] == 0) empty[cursor.empty++] = label;
    cursor.waiting = size;
    cursor.reach(label, size);
  }

  if (cursor.stage != STAGE.visit) return;
  let head = cursor.at;
  let waiting = cursor.waiting;
  while (waiting > 0 && budget > 0) {
    const node = queue[head];
    head = head + 1 == size ? 0 : head + 1;
    waiting--;
    const first = indptr[node];
    const end = indptr[node + 1];
    budget -= 4 + end - first;

    const count = tallyLinks(node, indptr, indices, values, labels, communities, touched);
    const own = labels[node];
    const home = communityAt(communities, own);
    const mass = masses[node];
    const price = baseline * mass;
    const inside = home.linked;
    const staying = inside - price * (home.mass - mass);
    home.linked = 0;

    // The best other choice, which starts as a community of its own, and the one after it.
    let target = -1;
    let best: f64 = 0;
    let second: f64 = 0;
    let joined: f64 = 0;
    for (let i = 0; i < count; i++) {
      const label = touched[i];
      const community = communityAt(communities, label);
      const linked = community.linked;
      const gain = linked - price * community.mass;
      community.linked = 0;
      if (gain <= second) continue;
      if (gain <= best) {
        second = gain;
        continue;
      }
      second = best;
      best = gain;
      target = label;
      joined = linked;
    }

    const state = nodeAt(nodes, node);
    const isAlone = members[own] == 1;
    if (
      best - staying <= ROUNDING * (inside + joined + price * home.mass) ||
      (target < 0 && isAlone)
    ) {
      state.lead = staying > best ? staying - best : 0;
      state.inside = inside;
      continue;
    }
    state.lead = best - (staying > second ? staying : second);
    state.inside = joined;
    if (target < 0) target = empty[--cursor.empty];
    if (isAlone) empty[cursor.empty++] = own;
    home.mass = isAlone ? 0 : home.mass - mass;
    communityAt(communities, target).mass += mass;
    members[own]--;
    members[target]++;
    labels[node] = target;
    cursor.count++;

    // A neighbour outside the new community is queued again once such moves may have used up its lead.
    budget -= end - first;
    let tail = head + waiting - (head + waiting >= size ? size : 0);
    for (let at = first; at < end; at++) {
      const other = indices[at];
      if (other == node) continue;
      const label = labels[other];
      const neighbour = nodeAt(nodes, other);
      const weight = values[at];
      const isLeft = i32(label == own);
      const isJoined = i32(label == target);
      const lead = neighbour.lead;
      const lowered = lead - weight * f64(1 + isLeft - isJoined);
      neighbour.lead = lowered;
      neighbour.inside += weight * f64(isJoined - isLeft);
      // The queue lacks the node itself, so this place is free.
      queue[tail] = other;
      const isDue = i32(lead >= 0) & i32(lowered < 0);
      waiting += isDue;
      tail += isDue;
      if (tail == size) tail = 0;
    }
  }
  cursor.at = head;
  cursor.waiting = waiting;
  if (waiting == 0) cursor.finish(report);
}
