import { moveNodes, objectiveOf } from "@shoal/graph/internal";
import type { Division } from "../splitting/division.js";

/** Each trial costs passes over all nodes, so trials are made only while nodes × groups is at most this. */
const TRIAL_BUDGET = 100_000;

/** Tries each group's bisection followed by node moves among all groups, and keeps it if the two together gain enough. */
export async function splitOnTrial(division: Division): Promise<void> {
  const { dependence, labels, limits, signal } = division;
  const groups = division.groups.length;
  if (labels.length * groups > TRIAL_BUDGET) return;
  for (let group = 0; group < groups && division.count < limits.most; group++) {
    const bisection = await division.bisectionOf(group);
    if (!bisection || bisection.isArbitrary) continue;
    const heir = division.groups.length;
    const trial = labels.slice();
    for (const node of bisection.parts[1].members) trial[node] = heir;
    const present = await objectiveOf(dependence, labels, heir);
    const { after } = await moveNodes(dependence, trial, heir + 1, { keepAll: true, signal });
    const gain = after - present;
    if (gain <= limits.threshold) continue;
    division.divide(group, { ...bisection, gain });
    const divided = labels.slice();
    labels.set(trial);
    await division.regroup(divided);
  }
}
