// Where the objective is modularity and the number of clusters is free, the Leiden method reaches a higher
// objective than bisections and moves do, in a fraction of their time. It needs the links in one memory.
import type { Random } from "@shoal/data";
import {
  type Adjacency,
  type Labelling,
  compact,
  inRowSlices,
  orderByCode,
  sequence,
} from "@shoal/data/internal";
import { contract } from "@shoal/graph/internal";
import {
  type Communities as Run,
  type Network,
  commonGroups,
  searchCommunities,
} from "@shoal/leiden/internal";
import { type Dependence, entriesAt } from "../operator/dependence.js";
import type { Settings } from "../options.js";
import {
  type GraphTotals,
  type Partition,
  describe,
  joinNeedless,
  totalsOf,
} from "./description.js";
import { atBestResolution } from "./resolution.js";

/** While resolutions are compared, a run ends with an iteration that gains under this share. The best is then settled. */
const ROUGHLY = { tolerance: 1e-3 };

/** A bound for the progress reports. Runs settle in a tenth of it. */
const MOST_ITERATIONS = 100;

/** A round of joins costs a pass over the links, and a hub takes only one of its satellites in each. */
const MOST_JOINS = 16;

export interface Communities extends Partition {
  /** The sums of S between the clusters. */
  readonly between: Adjacency;
  /** The run that they come from, which covers the strays too. */
  readonly found: Run;
}

/** The graph between groups of a graph's nodes. Group −1 is left out. */
export function contracted(
  graph: Adjacency,
  { labels, k }: Labelling,
  signal: AbortSignal | undefined,
): Promise<Adjacency> {
  const codes = labels.map((label) => label + 1);
  const sizes = new Array<number>(k + 1).fill(0);
  for (const code of codes) sizes[code]++;
  return contract(graph, labels, k, orderByCode({ codes, sizes }).subarray(sizes[0]), signal);
}

/**
 * The rule of `againstChance`, for clusters that are already apart: two are joined if the cut between them
 * is more than chance would make it within their union. That is so if its square exceeds the product of the
 * sums within each. In one sweep, each cluster that is still alone joins the group with the greatest excess.
 */
export async function joinArbitraryCuts(
  between: Adjacency,
  signal: AbortSignal | undefined,
): Promise<Labelling> {
  const { size, indptr, indices, values } = between;
  const [inside, cuts] = [new Float64Array(size), new Float64Array(size)];
  await inRowSlices(between, signal, (start, end) => {
    for (let cluster = start; cluster < end; cluster++)
      for (let at = indptr[cluster]; at < indptr[cluster + 1]; at++)
        if (indices[at] === cluster) inside[cluster] = values[at];
  });
  const [groups, isHost] = [sequence(size), new Uint8Array(size)];
  await inRowSlices(between, signal, (start, end) => {
    for (let cluster = start; cluster < end; cluster++) {
      if (isHost[cluster]) continue;
      const [first, last] = [indptr[cluster], indptr[cluster + 1]];
      for (let at = first; at < last; at++) cuts[groups[indices[at]]] += values[at];
      let [host, widest, most] = [cluster, 0, 0];
      for (let at = first; at < last; at++) {
        const group = groups[indices[at]];
        const cut = cuts[group];
        cuts[group] = 0;
        const excess =
          (cut * cut - inside[cluster] * inside[group]) /
          (inside[cluster] + inside[group] + 2 * cut);
        if (group !== cluster && excess > most) [host, widest, most] = [group, cut, excess];
      }
      if (host === cluster) continue;
      groups[cluster] = host;
      isHost[host] = 1;
      inside[host] += inside[cluster] + 2 * widest;
    }
  });
  return compact(groups, size);
}

/**
 * One resolution cannot suit every cluster, so the measure that chose it also has the last word on each pair.
 * A description no shorter than that of one cluster is no evidence, and changes nothing.
 */
async function shortened(
  graph: GraphTotals,
  start: Communities,
  signal: AbortSignal | undefined,
): Promise<Communities> {
  let [best, description] = [start, await describe(graph, start)];
  for (let round = 0; round < MOST_JOINS && description.saving > 0; round++) {
    const joined = await joinNeedless(graph, description, best.between, signal);
    if (joined.k === best.bound) break;
    const between = await contracted(best.between, joined, signal);
    const next = {
      ...best,
      labels: entriesAt(joined.labels, best.labels),
      bound: joined.k,
      between,
    };
    const shorter = await describe(graph, next);
    if (shorter.saving <= description.saving) break;
    [best, description] = [next, shorter];
  }
  return best;
}

/**
 * The communities of `nodes`, at the resolution that suits them. `dependence` is among those nodes, which
 * have this many `edges`. The network and `masses` also cover the others.
 */
export async function fitCommunities(
  network: Network,
  masses: Float64Array,
  { dependence, nodes, edges }: { dependence: Dependence; nodes: Int32Array; edges: number },
  { restarts, onProgress }: Settings,
  random: Random,
): Promise<Communities> {
  const { signal } = network.work;
  async function find(
    baseline: number,
    init: Int32Array | undefined,
    until: { tolerance?: number; initQuality?: number } = {},
  ): Promise<Communities> {
    const found = await searchCommunities(network, {
      // With given masses, the resolution of CPM is the baseline itself.
      ...{ objective: "cpm", masses, resolution: baseline },
      ...{ random, init, ...until, restarts: init ? 1 : restarts, contracts: true },
      onIteration: (completed) =>
        onProgress?.({ phase: "moving", completed, total: MOST_ITERATIONS }),
      maxIterations: MOST_ITERATIONS,
    });
    const { labels, k } = compact(entriesAt(found.labels, nodes), found.k);
    const kept = new Int32Array(found.k).fill(-1);
    for (let place = 0; place < nodes.length; place++)
      kept[found.labels[nodes[place]]] = labels[place];
    let between = await contracted(found.between as Adjacency, { labels: kept, k }, signal);
    for (;;) {
      const joined = await joinArbitraryCuts(between, signal);
      if (joined.k === between.size) break;
      entriesAt(joined.labels, labels, labels);
      between = await contracted(between, joined, signal);
    }
    const partition = {
      dependence: dependence.withBaseline(baseline),
      labels,
      bound: between.size,
    };
    return { ...partition, between, found };
  }

  const graph = await totalsOf(dependence, edges);
  const first = await find(dependence.baseline, undefined, ROUGHLY);
  let finest = first;
  const best = await atBestResolution(first, graph, {
    async refit(from, baseline) {
      // The method merges the clusters that it starts from readily, but seldom splits them.
      const init = baseline < from.dependence.baseline ? from.found.labels : undefined;
      const other = await find(baseline, init, ROUGHLY);
      if (other.bound > finest.bound) finest = other;
      return other;
    },
  });

  // For the same reason a cluster may hold two communities, which a higher resolution has told apart.
  const { baseline } = best.dependence;
  const settled = await find(baseline, best.found.labels, { initQuality: best.found.quality });
  if (finest === best) return shortened(graph, settled, signal);
  const parted = await find(
    baseline,
    await commonGroups(settled.found.labels, finest.found, signal),
  );
  return shortened(graph, parted.found.quality > settled.found.quality ? parted : settled, signal);
}
