import { ShoalError } from "@shoal/data";
import { Contingency, type Labels, areSigns, clustersAmong } from "./contingency.js";
import type { ClusterEvent } from "./events.js";
import { Flows } from "./flows.js";

const MAX_PAIRS = 2 ** 26;

function flowsBetween<Earlier, Later>(previous: Labels<Earlier>, current: Labels<Later>) {
  const table = new Contingency(previous, current, ["previous", "current"]);
  const hasNoise = !areSigns([...table.rows.names, ...table.columns.names]);
  const { clusters: before, places: earlier } = clustersAmong(table.rows, hasNoise);
  const { clusters: after, places: later } = clustersAmong(table.columns, hasNoise);
  if (before.length * after.length > MAX_PAIRS) {
    const message = `cannot compare ${before.length} clusters with ${after.length}: the limit is ${MAX_PAIRS} pairs`;
    throw new ShoalError("LIMIT_EXCEEDED", message, { value: before.length * after.length });
  }
  const flows = new Flows(before.length, after.length);
  table.forEach((count, from, to) => flows.add(earlier[from], later[to], count));
  return { flows, before, after };
}

/**
 * Maps current labels to previous ones, one to one, so that the most objects keep their label. A
 * cluster that continues none is left out, and so is noise, the label −1.
 */
export function matchClusters<Earlier, Later>(
  previous: Labels<Earlier>,
  current: Labels<Later>,
): Map<Later, Earlier> {
  const { flows, before, after } = flowsBetween(previous, current);
  const matches = new Map<Later, Earlier>();
  flows.predecessors().forEach((from, to) => from >= 0 && matches.set(after[to], before[from]));
  return matches;
}

/**
 * The births, ends, merges and splits between two labelings of the same objects. A cluster that goes
 * on must have the same label in both: see `matchClusters`. Noise, the label −1, is in no event.
 */
export function clusterEvents<Label>(
  previous: Labels<Label>,
  current: Labels<Label>,
): ClusterEvent<Label>[] {
  const { flows, before, after } = flowsBetween(previous, current);
  return flows.events(before, after);
}
