// The communities of a graph: Leiden's, at the resolution that describes the graph most briefly.
import { type Labelling, compact } from "@shoal/data/internal";
import { connectedComponents } from "@shoal/graph/internal";
import { type Network, findCommunities, loadNetwork } from "@shoal/leiden/internal";
import { type Finding, type Ground, isHuge } from "../divisions/ground.js";
import { totalsOf } from "../divisions/members.js";
import { hasEnough } from "../divisions/splitting.js";
import { type Description, describe } from "./description.js";

interface Trial extends Labelling, Description {
  readonly resolution: number;
}

/** The factor between resolutions. The best saving is flat over about this range. */
const STEP = Math.SQRT2;

/** A search in one direction ends after this many trials in a row that are not the best. */
const PATIENCE = 2;

/** Below this resolution only the connected parts are left. */
const LOWEST = 0.01;

/** Nodes with no links share one cluster. */
export function withUnlinkedTogether({ labels, k }: Labelling, degrees: Float64Array): Labelling {
  return compact(
    labels.map((label, node) => (degrees[node] > 0 ? label : k)),
    k + 1,
  );
}

/** Trials in ascending order: around the best resolution, or around the lowest that gives k clusters. */
async function tryResolutions(
  ground: Ground,
  network: Network,
  k: number | undefined,
): Promise<Trial[]> {
  const { random } = ground;
  const enough = (trial: Labelling): boolean => hasEnough(ground, trial, k ?? 1);
  // Later iterations gain little, and cost as much as the first on a large graph.
  const maxIterations = network.stored < 1e5 ? 6 : 2;
  async function attempt(resolution: number, init?: Int32Array): Promise<Trial> {
    const found = await findCommunities(network, { random, resolution, init, maxIterations });
    return { ...found, ...describe(network, network.stored / 2, found), resolution };
  }
  const trials = [await attempt(1)];
  const isBest = ({ saving }: Trial): boolean => trials.every((other) => other.saving < saving);

  if (isHuge(ground) && k === undefined) {
    // Newman's iteration alone: go to the implied resolution for as long as that describes the graph better.
    for (
      let [last] = trials;
      Math.abs(Math.log(last.implied / last.resolution)) > Math.log(STEP);
    ) {
      const trial = await attempt(last.implied);
      const gains = trial.saving > last.saving;
      trials.push((last = trial));
      if (!gains) break;
    }
    return trials.sort((a, b) => a.resolution - b.resolution);
  }

  // Starting from the finer division keeps faint communities that a fresh start would miss.
  for (let misses = 0; trials[0].k > 1 && trials[0].resolution > LOWEST;) {
    if (k === undefined ? misses >= PATIENCE : !enough(trials[0])) break;
    const trial = await attempt(trials[0].resolution / STEP, trials[0].labels);
    misses = isBest(trial) ? 0 : misses + 1;
    trials.unshift(trial);
  }
  for (let misses = 0, last = trials[trials.length - 1]; last.resolution < network.size;) {
    // Stray pairs can keep every cluster slight, at any resolution.
    if (k !== undefined && last.k > network.size / 2) break;
    if (k === undefined ? misses >= PATIENCE : enough(last)) break;
    // Many small communities imply a far higher resolution, which a few long steps reach.
    const leap = misses === 0 && k === undefined ? Math.sqrt(last.implied / last.resolution) : 0;
    last = await attempt(last.resolution * (leap > STEP ? leap : STEP));
    misses = isBest(last) ? 0 : misses + 1;
    trials.push(last);
  }
  return trials;
}

/** With `k`, the division has at least that many clusters where it can. */
export async function findInGraph(ground: Ground, k: number | undefined): Promise<Finding> {
  const { work, graph } = ground;
  const network = await loadNetwork(work, graph);
  const { degrees } = network;
  const trials = await tryResolutions(ground, network, k);
  network.release();
  if (k !== undefined) {
    const trial =
      trials.find((trial) => hasEnough(ground, trial, k)) ??
      trials.find((trial) => trial.k >= k) ??
      trials[0];
    const reason = `The input is a graph, so the clusters are Leiden's communities at a resolution that gives about ${k}.`;
    return { ...withUnlinkedTogether(trial, degrees), method: "communities", reason };
  }

  const components = await connectedComponents(graph, work.signal);
  const whole = { labels: components.of, k: components.sizes.length };
  const totals = totalsOf(whole, degrees);
  const { saving } = describe(network, network.stored / 2, { ...whole, totals, inside: totals });
  // A division with no more inside than chance gives, such as the single nodes of a clique, is none.
  const divides = (trial: Trial): boolean => trial.k > whole.k && !Number.isNaN(trial.implied);
  const best = trials.reduce((a, b) =>
    divides(b) && (b.saving > a.saving || !divides(a)) ? b : a,
  );
  // Counting the labels at their entropy overcharges a small graph by a few nats. Chance communities of a
  // random graph cost a quarter of a nat for each node.
  if (!divides(best) || best.saving < saving - Math.log(graph.size)) {
    return {
      ...withUnlinkedTogether(whole, degrees),
      method: "communities",
      reason:
        "No connected part of the graph has communities beyond what chance would give, so each stays whole.",
    };
  }
  const coarser = trials.findLast(
    (trial) => trial.resolution < best.resolution && trial.k <= 0.75 * best.k,
  );
  const finer = trials.find(
    (trial) => trial.resolution > best.resolution && trial.k >= 1.5 * best.k,
  );
  return {
    ...withUnlinkedTogether(best, degrees),
    method: "communities",
    reason: `The input is a graph, and Leiden's communities at resolution ${Number(best.resolution.toPrecision(2))} describe it most briefly.`,
    coarser: coarser && withUnlinkedTogether(coarser, degrees),
    finer: finer && withUnlinkedTogether(finer, degrees),
  };
}
