// Fewer clusters: the least distinct ones join their neighbours first.
import type { Labelling } from "@shoal/data/internal";
import { total } from "@shoal/linalg/internal";
import type { Border, Borders } from "./borders.js";
import { type Ground, sharesInside, weightsBetween } from "./ground.js";
import { totalsOf } from "./members.js";

/** Each cluster's node with the most weight inside it, in ascending order. */
async function representatives(ground: Ground, { labels, k }: Labelling): Promise<Int32Array> {
  const shares = await sharesInside(ground, labels);
  const { indptr } = ground.graph;
  const [best, scores] = [new Int32Array(k), new Float64Array(k).fill(-1)];
  for (let node = 0; node < labels.length; node++) {
    const score = shares[node] * (indptr[node + 1] - indptr[node]);
    if (score > scores[labels[node]]) [best[labels[node]], scores[labels[node]]] = [node, score];
  }
  return best.sort();
}

/**
 * Clusters that share no link must merge too. Those of points get a link to the clusters near them, of at
 * most this weight, and every cluster gets a fainter one to the largest.
 */
async function addFaintLinks(
  ground: Ground,
  division: Labelling,
  borders: Borders,
  volumes: Float64Array,
  weight: number,
): Promise<void> {
  const { labels, k } = division;
  const pairs = (await ground.nearPairs?.(await representatives(ground, division))) ?? [];
  const least = pairs.reduce((distance, pair) => Math.min(distance, pair[2]), Infinity);
  // The weight falls slowly with distance, so that a far handful of outliers goes before two real clusters merge.
  for (const [a, b, distance] of pairs)
    borders.between(labels[a], labels[b])[0] += weight * (least / distance || 0) ** 0.25;
  const largest = volumes.reduce((best, volume, i) => (volume > volumes[best] ? i : best), 0);
  for (let cluster = 0; cluster < k; cluster++)
    if (cluster !== largest)
      borders.between(cluster, largest)[0] += ground.nearPairs ? 1e-9 * weight : weight;
}

/**
 * Merges across the border with the largest normalised cut for as long as `allows` agrees. It is given the
 * two sizes in objects. Returns the cut of each merge too.
 */
async function mergeWhile(
  ground: Ground,
  division: Labelling,
  allows: (smaller: number, k: number) => boolean,
): Promise<Labelling & { cuts: number[] }> {
  const { borders, volumes } = await weightsBetween(ground, division);
  const meanWeight = total(volumes) / ground.graph.values.length || 1;
  await addFaintLinks(ground, division, borders, volumes, meanWeight);
  const sizes = totalsOf(division, ground.copies);
  const cuts: number[] = [];
  const priority = ({ a, b, sums }: Border): number =>
    sums[0] / (volumes[a] + meanWeight) + sums[0] / (volumes[b] + meanWeight);
  await borders.merge(
    {
      priority,
      allows: ({ a, b }) => allows(Math.min(sizes[a], sizes[b]), division.k - cuts.length),
      merged(from, into, border) {
        cuts.push(priority(border));
        sizes[into] += sizes[from];
        volumes[into] += volumes[from];
      },
    },
    ground.work.signal,
  );
  return { ...borders.applyTo(division.labels), cuts };
}

export async function mergeTo(ground: Ground, division: Labelling, k: number): Promise<Labelling> {
  return division.k <= k ? division : mergeWhile(ground, division, (_, count) => count > k);
}

export async function mergeSmall(
  ground: Ground,
  division: Labelling,
  least: number,
): Promise<Labelling> {
  if (totalsOf(division, ground.copies).every((size) => size >= least)) return division;
  return mergeWhile(ground, division, (smaller) => smaller < least);
}

/** Stops before the merge whose cut falls furthest below the one before. Two clusters become one. */
export async function coarsened(ground: Ground, division: Labelling): Promise<Labelling> {
  if (division.k <= 3) return mergeTo(ground, division, Math.max(1, division.k - 1));
  const { cuts } = await mergeWhile(ground, division, () => true);
  // A division that has lost under a quarter of the clusters is hardly another.
  let best = Math.ceil(division.k / 4);
  for (let merges = best + 1; merges < cuts.length; merges++)
    if (cuts[merges - 1] / cuts[merges] > cuts[best - 1] / cuts[best]) best = merges;
  return mergeTo(ground, division, division.k - best);
}
