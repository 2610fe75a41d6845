// Chooses the resolution of modularity from the graph itself. Maximising modularity fits a degree-corrected
// planted partition model, whose two rates of links, within and between clusters, imply a resolution
// (Newman, 2016). Divisions at several resolutions are compared by how briefly that model describes the graph.
import { type Objective, clusterMasses } from "@shoal/graph/internal";
import { dot, total } from "@shoal/linalg/internal";
import type { Division } from "../splitting/division.js";

interface Fit {
  readonly division: Division;
  /** How many nats shorter the description of the graph and the labels is than that of the graph as one cluster. */
  readonly saving: number;
  /** The baseline that the two rates imply. */
  readonly implied: number;
}

/** A search in one direction makes at most this many divisions. */
const MOST_STEPS = 4;

/** The least factor between two resolutions that are tried. */
const STEP = Math.SQRT2;

/** The iteration has settled once the implied resolution is within this factor of the one in use. */
const SETTLED = 1.1;

const timesLog = (share: number, rate: number): number => (share > 0 ? share * Math.log(rate) : 0);

/** The sum of S within each of the k clusters, without loops. */
async function weightsWithin(
  objective: Objective,
  labels: Int32Array,
  k: number,
): Promise<Float64Array> {
  const { inside } = await objective.offers(labels, clusterMasses(objective, labels, k));
  return clusterMasses({ ...objective, masses: inside }, labels, k);
}

/**
 * Starts from a division at resolution 1 of a graph with this many `edges`. `settle` brings a division to
 * the best that it can find under its baseline. Weights count as if their mean were 1, so their unit is of
 * no account.
 */
export async function atBestResolution(
  start: Division,
  edges: number,
  settle: (division: Division) => Promise<void>,
): Promise<Division> {
  const { size, baseline: unit } = start.dependence;
  const [weight] = await weightsWithin(start.dependence, new Int32Array(size), 1);

  async function fitOf(division: Division): Promise<Fit> {
    const { dependence, labels, groups, count } = division;
    const totals = clusterMasses(dependence, labels, groups.length);
    const weights = await weightsWithin(dependence, labels, groups.length);
    const mass = total(totals);
    const expected = dot(totals, totals) / mass ** 2;
    const observed = Math.min(1, total(weights) / weight);
    if (count === 1 || !(observed > expected)) return { division, saving: 0, implied: 0 };
    const [within, between] = [observed / expected, (1 - observed) / (1 - expected)];

    // Each cluster has its own rate here, since one rate for all would favour clusters of equal size. The
    // labels cost their entropy, and each cluster's share of the nodes half a logarithm, as in the BIC.
    let saving = edges * timesLog(1 - observed, between) - ((count - 1) / 2) * Math.log(size);
    groups.forEach(({ members: { length } }, group) => {
      const share = weights[group] / weight;
      saving += edges * timesLog(share, share / (totals[group] / mass) ** 2);
      saving += timesLog(length, length / size);
    });
    return { division, saving, implied: (unit * (within - between)) / Math.log(within / between) };
  }

  const first = await fitOf(start);
  if (!(first.implied > 0)) return start;
  let best = first;
  // A division that describes the graph no better than one cluster is no evidence for its resolution.
  const beats = (fit: Fit, by: number): boolean => fit.saving > Math.max(0, best.saving + by);
  async function refit({ division }: Fit, baseline: number): Promise<Fit> {
    const other = division.withBaseline(baseline);
    await settle(other);
    return fitOf(other);
  }

  // Pieces of a community that was cut imply a resolution that keeps them apart, so lower ones are tried in
  // fixed steps. One counts only if its own rates imply a resolution under 1. The implied resolution falls
  // no faster than the one in use, so a high one ends the search.
  let last = first;
  for (let left = MOST_STEPS; left > 0 && last.implied > 0; left--) {
    if (last.implied > unit * STEP ** left) break;
    const fit = await refit(last, last.division.dependence.baseline / STEP);
    if (fit.implied < unit && beats(fit, 0)) best = fit;
    if (fit.saving < last.saving) break;
    last = fit;
  }

  // Higher resolutions follow Newman's iteration. More clusters must save more than the sampling error of a
  // sum over the edges, which is of the order of the square root of their number.
  last = first;
  for (let left = MOST_STEPS; left > 0; left--) {
    const { division, implied } = last;
    const { baseline } = division.dependence;
    const next = Math.max(implied, STEP * baseline);
    if (implied < SETTLED * baseline || division.staysWholeAt(next)) break;
    const fit = await refit(last, next);
    if (beats(fit, Math.sqrt(edges))) best = fit;
    if (fit.saving <= last.saving) break;
    last = fit;
  }
  return best.division;
}
