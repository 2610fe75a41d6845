// Self-tuning spectral clustering (Zelnik-Manor and Perona, 2004; Grillet, 2016, §3.1): scale each
// point by its own neighbourhood, take the top eigenvectors of the normalised affinity, find for each
// count the rotation that best aligns them with the axes, and keep the largest count that aligns well.
import { type Clustering, type Points, Random } from "@shoal/data";
import { type Labelling, checkOptions, compact, requireRows } from "@shoal/data/internal";
import { type Workspace, delivered, seedOf, withWorkspace } from "@shoal/engine/internal";
import { bestOfRestarts, joinCentroids, meansOf } from "@shoal/kmeans/internal";
import { type Pieces, piecesOf } from "./affinity.js";
import { type StscOptions, rangeOf, stscSchema } from "./options.js";
import type { Piece } from "./piece.js";
import {
  type Candidate,
  TOLERANCES,
  byEigenvalue,
  candidateOf,
  isSound,
  mostSound,
  nearLeastCost,
} from "./selection.js";

export interface StscResult extends Clustering {
  /** The alignment cost J of each count in the range. Its least possible value is the number of points. */
  readonly costs: { readonly k: number; readonly cost: number }[];
  /** True if k is `maxClusters`, so that a wider range might find more clusters. */
  readonly mayBeMore: boolean;
  /** The number of connected components. */
  readonly components: number;
  /** The eigensolver's products, and whether it converged. */
  readonly iterations: number;
  readonly converged: boolean;
}

/** Each row's cluster, given how many each piece has. */
export async function labelRows(
  { pieces, nodes }: Pieces,
  counts: readonly number[],
): Promise<Labelling> {
  const byNode = new Int32Array(nodes.length);
  let offset = 0;
  for (const [i, piece] of pieces.entries()) {
    (await piece.labels(counts[i])).forEach(
      (label, place) => (byNode[piece.nodes[place]] = offset + label),
    );
    offset += counts[i];
  }
  return compact(
    nodes.map((node) => byNode[node]),
    offset,
  );
}

/** With more components than clusters, those whose means lie close share one. */
async function groupComponents(
  work: Workspace,
  found: Pieces,
  k: number,
  random: Random,
): Promise<Labelling> {
  const { rows, pieces } = found;
  const { labels } = await labelRows(
    found,
    pieces.map(() => 1),
  );
  const data = joinCentroids(await meansOf({ work, rows, scale: 1 }, labels, pieces.length));
  const means = await work.load({ data, rows: pieces.length, columns: rows.columns });
  const fit = await bestOfRestarts({ work, rows: means, scale: 1 }, random, {
    k,
    maxIterations: 100,
    tolerance: 0,
  });
  const groups = await work.read(fit.labels);
  return compact(
    labels.map((component) => groups[component]),
    k,
  );
}

/** The most clusters that are all sound, or failing any in the range, the count of least cost. */
async function soundest(
  pieces: readonly Piece[],
  candidates: readonly Candidate[],
  tolerance: number,
): Promise<Candidate> {
  const [least, most] = [candidates[0].k, candidates[candidates.length - 1].k];
  const counts: number[] = [];
  for (const piece of pieces)
    counts.push(await mostSound(piece, most - pieces.length + 1, tolerance));
  const free = await candidateOf(pieces, counts);
  if (free.k >= least && free.k <= most) return free;
  for (const candidate of free.k > most ? candidates.toReversed() : []) {
    let sound = true;
    for (const [i, piece] of pieces.entries())
      sound &&= await isSound(piece, candidate.counts[i], tolerance);
    if (sound) return candidate;
  }
  return nearLeastCost(candidates, TOLERANCES.paper);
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
  return withWorkspace(settings, points, async (work) => {
    const loaded = await work.load(points);
    requireRows(loaded.rows, range.least, "minClusters");
    const random = new Random(seedOf(settings));
    const found = await piecesOf(work, loaded, settings, random);
    const { pieces, distinct } = found;
    const [least, most] = [Math.min(range.least, distinct), Math.min(range.most, distinct)];

    for (const [i, piece] of pieces.entries()) {
      // One more than can be used, to see the jump after the last.
      if (most > pieces.length) await piece.solve(most - pieces.length + 2);
      onProgress?.({ phase: "solving", completed: i + 1, total: pieces.length });
    }
    const candidates: Candidate[] = [];
    for await (const candidate of byEigenvalue(pieces, least, most)) {
      candidates.push(candidate);
      onProgress?.({ phase: "aligning", completed: candidate.k, total: most });
    }
    let chosen: Candidate | undefined;
    if (candidates.length > 0) {
      chosen =
        selection === "paper"
          ? nearLeastCost(candidates, costTolerance)
          : await soundest(pieces, candidates, costTolerance);
    }
    const labelling = chosen
      ? await labelRows(found, chosen.counts)
      : await groupComponents(work, found, most, random);

    // Any grouping of whole components is perfectly aligned.
    const perfect = pieces.reduce((total, piece) => total + piece.nodes.length, 0);
    const costs = Array.from({ length: most - least + 1 }, (_, i) => least + i).map((k) => ({
      k,
      cost: [chosen, ...candidates].find((candidate) => candidate?.k === k)?.cost ?? perfect,
    }));
    return {
      ...(await delivered(work, labelling)),
      costs,
      mayBeMore: labelling.k === range.most,
      components: pieces.length,
      iterations: pieces.reduce((total, piece) => total + piece.iterations, 0),
      converged: pieces.every((piece) => piece.converged),
    };
  });
}
