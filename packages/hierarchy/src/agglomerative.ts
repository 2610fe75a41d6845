import type { Clustering, Points } from "@shoal/data";
import { checkOptions, invalidOption, requireRows } from "@shoal/data/internal";
import { type Predictor, delivered, withWorkspace } from "@shoal/engine/internal";
import { distanceOfChord } from "@shoal/linalg/internal";
import type { SearchReport } from "@shoal/neighbours";
import { rowsInMetric, spanningTree, withNearestLabels } from "@shoal/neighbours/internal";
import { chainMergers, heightOfCost } from "./chain.js";
import { cut } from "./cut.js";
import { genieMergers } from "./genie.js";
import { type AgglomerativeOptions, agglomerativeSchema, requireOneCut } from "./options.js";
import { type MergeTree, treeOf } from "./tree.js";

export interface AgglomerativeResult extends Clustering, Predictor, SearchReport {
  /** Every merger. `cutTree` cuts it again. */
  readonly tree: MergeTree;
}

/**
 * Merges the two nearest clusters again and again, from single rows up to one cluster, and cuts that tree.
 *
 * @example
 * const { labels, tree } = await agglomerative([[0], [1], [9]], { k: 2, linkage: "average" });
 */
export async function agglomerative(
  points: Points,
  options?: AgglomerativeOptions,
): Promise<AgglomerativeResult> {
  const settings = checkOptions(agglomerativeSchema, options);
  const { linkage, metric, giniThreshold, search, seed, onProgress } = settings;
  requireOneCut(settings);
  if (giniThreshold !== undefined && linkage !== "genie") {
    throw invalidOption("giniThreshold", 'left out unless linkage is "genie"', giniThreshold);
  }

  return withWorkspace(settings, points, async (work) => {
    const { signal } = work;
    const loaded = await work.load(points);
    requireRows(loaded.rows, settings.k ?? 1);
    const { rows, scale } = await rowsInMetric(work, loaded, metric);

    let tree: MergeTree;
    let report: SearchReport = {};
    if (linkage === "single" || linkage === "genie") {
      // Single linkage merges along the edges of a minimum spanning tree, from the shortest up.
      const edges = await spanningTree(work, rows, { search, seed });
      onProgress?.({ phase: "spanning", completed: 1, total: 1 });
      const mergers =
        linkage === "genie" ? await genieMergers(edges, signal, giniThreshold) : edges;
      tree = await treeOf(mergers, (chord) => distanceOfChord(metric, chord / scale), signal);
      report = { search: edges.search };
    } else {
      const mergers = await chainMergers(work, rows, { linkage, metric, onProgress });
      tree = await treeOf(mergers, heightOfCost({ linkage, metric }, scale), signal);
    }

    const clustering = await cut(tree, { ...settings, signal });
    const result = { ...(await delivered(work, clustering)), tree, ...report };
    return withNearestLabels(result, work, { rows: loaded, metric }, clustering.labels, settings);
  });
}
