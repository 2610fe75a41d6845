// Self-tuning spectral clustering (Zelnik-Manor and Perona, 2004; Grillet, 2016, §3.1): scale each
// point by its own neighbourhood, take the top eigenvectors of the normalised affinity, find for each
// count the rotation that best aligns them with the axes, and keep the largest count that aligns well.
import { type Clustering, type Points, Random } from "@shoal/data";
import { checkOptions, requireRows } from "@shoal/data/internal";
import { type Predictor, delivered, seedOf, withWorkspace } from "@shoal/engine/internal";
import type { SearchReport } from "@shoal/neighbours";
import { withNearestLabels } from "@shoal/neighbours/internal";
import { piecesOf } from "./affinity.js";
import { groupComponents, keepingWhole, labelRows } from "./labelling.js";
import { embedded } from "./metric.js";
import { type StscOptions, rangeOf, stscSchema } from "./options.js";
import {
  type Candidate,
  type Choice,
  byEigenvalue,
  candidateOf,
  nearLeastCost,
  soundest,
} from "./selection.js";
import { TOLERANCES } from "./soundness.js";

export interface StscResult extends Clustering, Predictor, SearchReport {
  /** The alignment cost J of each count in the range. Its least possible value is the number of points. */
  readonly costs: { readonly k: number; readonly cost: number }[];
  /** True if the data have more clusters than k, or may have, because k is `maxClusters`. */
  readonly mayBeMore: boolean;
  /** True if no count in the range gives clusters that are clearly apart, so that k is a best guess. */
  readonly guessed: boolean;
  /** The number of connected components. */
  readonly components: number;
  /** The eigensolver's products, and whether it converged. */
  readonly iterations: number;
  readonly converged: boolean;
}

/**
 * Finds clusters of any shape and density, and their number.
 *
 * @example
 * const { k, labels } = await stsc(points, { minClusters: 2, maxClusters: 10 });
 */
export async function stsc(points: Points, options?: StscOptions): Promise<StscResult> {
  const settings = checkOptions(stscSchema, options);
  const range = rangeOf(settings);
  const { selection, costTolerance = TOLERANCES[selection], onProgress } = settings;
  const limit = selection === "paper" ? range.most : (settings.maxClusters ?? Infinity);
  return withWorkspace(settings, points, async (work) => {
    const loaded = await work.load(points);
    requireRows(loaded.rows, range.least, "minClusters");
    const random = new Random(seedOf(settings));
    const found = await piecesOf(
      work,
      await embedded(work, loaded, settings.metric),
      settings,
      random,
    );
    const { pieces, distinct } = found;
    const [least, most] = [Math.min(range.least, distinct), Math.min(range.most, distinct)];

    for (const [i, piece] of pieces.entries()) {
      // One more than can be used, to see the jump after the last.
      if (most > pieces.length) await piece.solve(most - pieces.length + 2);
      onProgress?.({ phase: "solving", completed: i + 1, total: pieces.length });
    }
    const candidates: Candidate[] = [];
    for (const counts of byEigenvalue(pieces, least, most)) {
      candidates.push(await candidateOf(pieces, counts));
      onProgress?.({
        phase: "aligning",
        completed: candidates[candidates.length - 1].k,
        total: most,
      });
    }
    let choice: Choice | undefined;
    if (pieces.length <= limit) {
      choice =
        selection === "paper"
          ? { chosen: nearLeastCost(candidates, costTolerance) }
          : await soundest(pieces, candidates, { least, limit }, costTolerance);
    }
    let labelling = choice
      ? await labelRows(found, choice.chosen.counts)
      : await groupComponents(work, found, most, random);
    if (choice?.finer) labelling = keepingWhole(labelling, await labelRows(found, choice.finer));

    const last = Math.max(most, choice?.chosen.k ?? 0);
    // An alignment takes time by k², so those that only fill the list of costs are rough.
    for (const counts of byEigenvalue(pieces, most + 1, last - 1, choice?.chosen.counts))
      candidates.push(await candidateOf(pieces, counts, true));
    if (choice) candidates.push(choice.chosen);
    const known = new Map(candidates.map(({ k, cost }) => [k, cost]));
    // Any grouping of whole components is perfectly aligned.
    const perfect = pieces.reduce((total, piece) => total + piece.leastCost, 0);
    const costs = Array.from({ length: last - least + 1 }, (_, i) => ({
      k: least + i,
      cost: known.get(least + i) ?? perfect,
    }));
    const result = {
      ...(await delivered(work, labelling)),
      costs,
      mayBeMore: labelling.k === limit || (choice?.hasMore ?? !choice),
      guessed: choice?.guessed ?? false,
      components: pieces.length,
      ...(found.search && { search: found.search }),
      iterations: pieces.reduce((total, piece) => total + piece.iterations, 0),
      converged: pieces.every((piece) => piece.converged),
    };
    const clustered = { rows: loaded, metric: settings.metric ?? "euclidean" };
    return withNearestLabels(result, work, clustered, labelling.labels, settings);
  });
}
