// Chooses the resolution of modularity from the graph itself. Maximising modularity fits a degree-corrected
// planted partition model, whose two rates of links, within and between clusters, imply a resolution
// (Newman, 2016). Divisions at several resolutions are compared by how briefly that model describes the graph.
import { type GraphTotals, type Partition, describe } from "./description.js";

export interface Refitting<T> {
  /** The best partition that can be found under another baseline, starting from this one. */
  refit(from: T, baseline: number): Promise<T>;
  /** Whether it is known that no cluster would be split under this baseline. */
  staysWholeAt?(from: T, baseline: number): boolean;
}

interface Fit<T> {
  readonly division: T;
  /** The number of clusters. */
  readonly count: number;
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

/** Starts from a division at resolution 1. */
export async function atBestResolution<T extends Partition>(
  start: T,
  graph: GraphTotals,
  search: Refitting<T>,
): Promise<T> {
  const { baseline: unit } = start.dependence;

  async function fitOf(division: T): Promise<Fit<T>> {
    const { count, observed, expected, saving } = await describe(graph, division);
    if (count === 1 || !(observed > expected)) return { division, count, saving: 0, implied: 0 };
    const [within, between] = [observed / expected, (1 - observed) / (1 - expected)];
    const implied = (unit * (within - between)) / Math.log(within / between);
    return { division, count, saving, implied };
  }

  const first = await fitOf(start);
  if (!(first.implied > 0)) return start;
  let best = first;
  // A division that describes the graph no better than one cluster is no evidence for its resolution.
  const beats = (fit: Fit<T>, by: number): boolean => fit.saving > Math.max(0, best.saving + by);
  const refit = async ({ division }: Fit<T>, baseline: number): Promise<Fit<T>> =>
    fitOf(await search.refit(division, baseline));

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
    if (implied < SETTLED * baseline || search.staysWholeAt?.(division, next)) break;
    const fit = await refit(last, next);
    if (beats(fit, fit.count > best.count ? Math.sqrt(graph.edges) : 0)) best = fit;
    if (fit.saving <= last.saving) break;
    last = fit;
  }
  return best.division;
}
