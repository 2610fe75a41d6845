// Moves of single nodes. One pass over the links finds every node's best move, and many are then made.
import { type Movable, type Offers, clusterMasses, objectiveFrom } from "./dependence.js";

const MAX_SWEEPS = 60;

/** Moving ends once no more than this share of the nodes would move. Stragglers cost further splits. */
const SETTLED = 1e-4;

/** A goal is given up if this many sweeps like the last would not reach it. */
const PATIENCE = 10;

export interface MoveRules {
  /** Whether no cluster may be emptied. */
  readonly keepAll: boolean;
  /** An objective below which the result is of no use. */
  readonly goal?: number;
}

/**
 * Makes the offered moves that still gain once those before them have changed the `totals`. Two
 * neighbours could swap for ever, so all moves go to higher labels, or all to lower: whichever more
 * nodes want. Says how many wanted either.
 */
function accept(
  { size, masses, baseline }: Movable,
  labels: Int32Array,
  totals: Float64Array,
  { targets, inside, outside }: Offers,
  keepAll: boolean,
): number {
  const sizes = new Int32Array(totals.length);
  let [wishes, upward] = [0, 0];
  for (let node = 0; node < size; node++) {
    sizes[labels[node]]++;
    wishes += Number(targets[node] !== labels[node]);
    upward += Number(targets[node] > labels[node]);
  }
  const usual = 2 * upward >= wishes ? 1 : -1;
  for (const direction of [usual, -usual]) {
    let moved = 0;
    for (let node = 0; node < size; node++) {
      const own = labels[node];
      const target = targets[node];
      if ((target - own) * direction <= 0 || (keepAll && sizes[own] === 1)) continue;
      const mass = masses[node];
      const price = baseline * mass * (totals[target] - totals[own] * (1 - 1e-12) + mass);
      if (outside[node] - inside[node] <= price) continue;
      labels[node] = target;
      totals[own] -= mass;
      totals[target] += mass;
      sizes[own]--;
      sizes[target]++;
      moved++;
    }
    if (moved > 0) return wishes;
  }
  return 0;
}

/** Moves nodes to the clusters where they add most, in place. Gives the objective before and after. */
export async function moveNodes(
  nodes: Movable,
  labels: Int32Array,
  k: number,
  { keepAll, goal = -Infinity }: MoveRules,
): Promise<{ before: number; after: number }> {
  const trial = labels.slice();
  let [before, after] = [NaN, -Infinity];
  for (let sweep = 0, wishes = Infinity; sweep <= MAX_SWEEPS && wishes > 0; sweep++) {
    const totals = clusterMasses(nodes, trial, k);
    const offers = await nodes.offers(trial, totals);
    const reached = objectiveFrom(nodes, offers.inside, totals);
    const rise = reached - after;
    if (sweep === 0) before = reached;
    // Among three or more clusters, moves that are made together can still spoil each other.
    if (rise > 0) {
      after = reached;
      labels.set(trial);
    }
    if (wishes <= SETTLED * nodes.size || reached + PATIENCE * rise < goal) break;
    wishes = accept(nodes, trial, totals, offers, keepAll);
  }
  return { before, after };
}
