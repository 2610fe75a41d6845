// The public function: it checks the options, reads the input, runs the method and reports.
import { type Clustering, type Graph, type Id, type Points, Random } from "@shoal/data";
import { checkOptions } from "@shoal/data/internal";
import { type Predictor, delivered, seedOf, withWorkspace } from "@shoal/engine/internal";
import { connectedComponents, degreesOf } from "@shoal/graph/internal";
import type { SearchReport } from "@shoal/neighbours";
import { withNearestLabels } from "@shoal/neighbours/internal";
import { qualityOf } from "./communities.js";
import { type Subject, readSubject } from "./input.js";
import { type Network, loadNetwork } from "./network.js";
import { type LeidenOptions, type Settings, leidenSchema } from "./options.js";
import { searchCommunities } from "./search.js";
import { startingLabels } from "./start.js";

export interface LeidenResult extends Clustering, Predictor, SearchReport {
  readonly ids?: readonly Id[];
  /** Newman's modularity of the labels, at resolution 1. */
  readonly modularity: number;
  /** The objective that was reached, as a share of the graph's weight. By default it is the modularity. */
  readonly score: number;
  /** The resolution that was used. */
  readonly resolution: number;
  /** The number of connected components. */
  readonly components: number;
  readonly iterations: number;
  readonly converged: boolean;
}

/** For CPM, the default expects of every pair the mean weight of all pairs, as modularity does where degrees are equal. */
function resolutionOf(
  { objective, resolution }: Settings,
  { size, weight }: Network,
  { scale, nodeOf }: Subject,
): number {
  return resolution ?? (objective === "cpm" ? weight / (nodeOf?.length ?? size) ** 2 / scale : 1);
}

/**
 * Finds the communities of a graph, or of the neighbour graph of points. Each of them is connected.
 *
 * @example
 * const { ids, labels, modularity } = await leiden({ edges });
 */
export async function leiden(
  input: Graph | Points,
  options?: LeidenOptions,
): Promise<LeidenResult> {
  const settings = checkOptions(leidenSchema, options);
  const { objective, init, maxIterations, restarts, onProgress } = settings;
  return withWorkspace(settings, input, async (work) => {
    const { signal } = work;
    const subject = await readSubject(work, input, settings);
    const { adjacency, scale, index, nodeOf, counts, search, clustered } = subject;
    const start = init && (await startingLabels(init, subject, signal));
    const network = await loadNetwork(work, adjacency);
    const resolution = resolutionOf(settings, network, subject);
    const found = await searchCommunities(network, {
      random: new Random(seedOf(settings)),
      objective,
      resolution,
      ...(objective === "cpm" && { resolution: resolution * scale, masses: counts }),
      init: start,
      maxIterations,
      restarts,
      contracts: true,
      onIteration: (completed) =>
        onProgress?.({ phase: "iterating", completed, total: maxIterations }),
    });
    const { k, quality, inside, iterations, converged, between = adjacency } = found;
    const labels = nodeOf ? nodeOf.map((node) => found.labels[node]) : found.labels;
    // Communities are connected, so their graph has the components of the whole.
    const { sizes } = await connectedComponents(between, signal);
    const [volumes, weight] = [await degreesOf(between, signal), network.weight || 1];
    const result = {
      ...(await delivered(work, { k, labels })),
      ...(index && { ids: index.ids }),
      modularity: qualityOf(inside, volumes, 1 / weight) / weight,
      score: quality,
      resolution,
      components: sizes.length,
      ...(search && { search }),
      iterations,
      converged,
    };
    return withNearestLabels(result, work, clustered, labels, settings);
  });
}
