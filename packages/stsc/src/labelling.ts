// From a number of clusters for each piece to the labels of the rows.
import type { Random } from "@shoal/data";
import { type Labelling, compact } from "@shoal/data/internal";
import type { Workspace } from "@shoal/engine/internal";
import { bestOfRestarts, joinCentroids, meansOf } from "@shoal/kmeans/internal";
import type { Pieces } from "./affinity.js";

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
export async function groupComponents(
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

/** Moves each fine cluster, whole, to the coarse cluster that has most of it, unless that would empty one. */
export function keepingWhole(coarse: Labelling, fine: Labelling): Labelling {
  const votes = Array.from({ length: fine.k }, () => new Int32Array(coarse.k));
  fine.labels.forEach((label, row) => votes[label][coarse.labels[row]]++);
  const winners = votes.map((counts) => counts.indexOf(Math.max(...counts)));
  if (new Set(winners).size < coarse.k) return coarse;
  return compact(
    fine.labels.map((label) => winners[label]),
    coarse.k,
  );
}
