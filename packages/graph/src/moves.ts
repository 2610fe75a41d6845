// Local moving, in parallel: one pass over the links finds every node's best move, and many are then made.
import { pace } from "@shoal/data/internal";
import {
  type NullModel,
  type Objective,
  type Offers,
  clusterMasses,
  objectiveFrom,
} from "./objective.js";

const MAX_SWEEPS = 60;

/** Sweeps end once at most this share of the nodes want to move. */
const SETTLED = 1e-4;

/** Sweeps end early if this many more, each gaining as much as the last, would not reach the goal. */
const PATIENCE = 10;

export interface MoveRules {
  /** Whether every cluster must keep at least one node. */
  readonly keepAll: boolean;
  /** The caller has no use for a result whose objective is below this. */
  readonly goal?: number;
  readonly signal: AbortSignal | undefined;
}

/**
 * Makes each offered move that still gains, given the cluster masses (`totals`) after the moves before
 * it. Two neighbours could swap clusters for ever, so in one sweep nodes move only to higher labels or
 * only to lower ones, whichever more nodes want. Returns how many wanted to move, or 0 if none moved.
 */
function acceptOffers(
  { size, masses, baseline }: NullModel,
  labels: Int32Array,
  totals: Float64Array,
  { targets, inside, outside }: Offers,
  keepAll: boolean,
): number {
  const sizes = new Int32Array(totals.length);
  let [candidates, upward] = [0, 0];
  for (let node = 0; node < size; node++) {
    sizes[labels[node]]++;
    candidates += Number(targets[node] !== labels[node]);
    upward += Number(targets[node] > labels[node]);
  }
  const usual = 2 * upward >= candidates ? 1 : -1;
  for (const direction of [usual, -usual]) {
    let moved = 0;
    for (let node = 0; node < size; node++) {
      const own = labels[node];
      const target = targets[node];
      if ((target - own) * direction <= 0 || (keepAll && sizes[own] === 1)) continue;
      const mass = masses[node];
      const penalty = baseline * mass * (totals[target] - totals[own] * (1 - 1e-12) + mass);
      if (outside[node] - inside[node] <= penalty) continue;
      labels[node] = target;
      totals[own] -= mass;
      totals[target] += mass;
      sizes[own]--;
      sizes[target]++;
      moved++;
    }
    if (moved > 0) return candidates;
  }
  return 0;
}

/** Moves nodes to the clusters where they add most, in place. Returns the objective before and after. */
export async function moveNodes(
  objective: Objective,
  labels: Int32Array,
  k: number,
  { keepAll, goal = -Infinity, signal }: MoveRules,
): Promise<{ before: number; after: number }> {
  const trial = labels.slice();
  let [before, after] = [NaN, -Infinity];
  for (let sweep = 0, candidates = Infinity; sweep <= MAX_SWEEPS && candidates > 0; sweep++) {
    const totals = clusterMasses(objective, trial, k);
    const offers = await objective.offers(trial, totals);
    const reached = objectiveFrom(objective, offers.inside, totals);
    const rise = reached - after;
    if (sweep === 0) before = reached;
    // With three or more clusters, simultaneous moves can lower the objective, so keep the best labels.
    if (rise > 0) {
      after = reached;
      labels.set(trial);
    }
    if (candidates <= SETTLED * objective.size || reached + PATIENCE * rise < goal) break;
    await pace(signal);
    candidates = acceptOffers(objective, trial, totals, offers, keepAll);
  }
  return { before, after };
}
