// Fast local moving: nodes are taken from a queue, and each goes to the community where it adds most to
//   Q = Σ (Aᵢⱼ − baseline·mᵢ·mⱼ), over all ordered pairs i, j in one community.
import { Chunk } from "../base/chunk";
import { Span } from "../base/span";
import { Cursor, FETCHED_ROWS, ROUNDING, communityAt, fetchRows, nodeAt, onlyIf } from "./records";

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

/**
 * Moves nodes until the queue is empty, for about `budget` steps a call. `labels` are below `size`, and
 * change in place. It counts the moves, and leaves the `order` of first visits, the `nodes` and the
 * `communities` for `leidenRefine`. `lists` is working memory of 4·size that lasts between calls,
 * and `ahead` of size.
 *
 * A row is read in several short loops. A store whose address waits for a cache miss can hold up all later
 * loads, so the loops that miss the cache store only in sequence.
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
  ahead: Span<f64>,
  progress: Span<i32>,
  budget: i32,
  report: Span<f64>,
): void {
  const cursor = changetype<Cursor>(progress);
  const queue = lists;
  const members = lists.from(size);
  const empty = lists.from(2 * size);
  // The community at the end of each link of the node being visited.
  const reached = lists.from(3 * size);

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
    if (head % FETCHED_ROWS == 0) {
      const count = min(FETCHED_ROWS, min(waiting, size - head));
      cursor.fetched = fetchRows(queue.from(head), count, indptr, indices, values);
    }
    const node = queue[head];
    head = head + 1 == size ? 0 : head + 1;
    waiting--;
    const others = indices.from(indptr[node]);
    const weights = values.from(indptr[node]);
    const count = indptr[node + 1] - indptr[node];
    budget -= 4 + count;

    const own = labels[node];
    const home = communityAt(communities, own);
    const mass = masses[node];
    const price = baseline * mass;
    const state = nodeAt(nodes, node);
    let inside: f64 = 0;
    let outside: f64 = 0;
    for (let i = 0; i < count; i++) {
      const label = labels[others[i]];
      reached[i] = label;
      inside += onlyIf(bool(i32(label == own) & i32(others[i] != node)), weights[i]);
      outside += onlyIf(label != own, weights[i]);
    }
    const staying = inside - price * (home.mass - mass);
    state.inside = inside;
    // Most nodes of a settled partition would stay even if all their other links led to one community.
    if (staying >= outside) {
      state.lead = staying - outside;
      continue;
    }
    for (let i = 0; i < count; i++) ahead[i] = communityAt(communities, reached[i]).mass;
    for (let i = 0; i < count; i++) communityAt(communities, reached[i]).linked += weights[i];
    home.linked = 0;

    // The best other choice, which starts as a community of its own, and the one after it.
    let target = -1;
    let best: f64 = 0;
    let second: f64 = 0;
    let joined: f64 = 0;
    for (let i = 0; i < count; i++) {
      const label = reached[i];
      const community = communityAt(communities, label);
      const linked = community.linked;
      const gain = linked - price * ahead[i];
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

    const isAlone = members[own] == 1;
    if (
      best - staying <= ROUNDING * (inside + joined + price * home.mass) ||
      (target < 0 && isAlone)
    ) {
      state.lead = staying > best ? staying - best : 0;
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
    budget -= count;
    for (let i = 0; i < count; i++) ahead[i] = nodeAt(nodes, others[i]).lead;
    for (let i = 0; i < count; i++) {
      const other = others[i];
      if (other == node) continue;
      const neighbour = nodeAt(nodes, other);
      const lost = onlyIf(reached[i] == own, weights[i]);
      const gained = onlyIf(reached[i] == target, weights[i]);
      const lead = ahead[i] - (weights[i] - gained) - lost;
      neighbour.lead = lead;
      neighbour.inside += gained - lost;
      if (i32(ahead[i] >= 0) & i32(lead < 0)) {
        queue[head + waiting - (head + waiting >= size ? size : 0)] = other;
        waiting++;
      }
    }
  }
  cursor.at = head;
  cursor.waiting = waiting;
  if (waiting == 0) cursor.finish(report);
}
