// Parts blobs that touch. A Gaussian mixture proposes the pieces, and two pieces stay apart if their points
// form two modes along the direction that best tells them apart. That uses every point, where a valley of
// the density shows only in those near it.
import { type Labelling, pace } from "@shoal/data/internal";
import { DisjointSets } from "@shoal/graph/internal";
import { dot, rowsOf } from "@shoal/linalg/internal";
import { renamed } from "../divisions/borders.js";
import { membersOf } from "../divisions/members.js";
import { bimodalityOf } from "../points/bimodality.js";
import { type Cloud, coordinatesOf } from "../points/cloud.js";
import { type Fitted, discriminant, fitMixture } from "./mixture.js";

/** With fewer points than this for each, two modes cannot be told from one. */
const LEAST_PER_BLOB = 12;

/** Valleys have parted all but a few blobs by now. */
const MOST_BLOBS = 20;

/** Two pieces touch if a point of one has a point of the other among this many neighbours. */
const TOUCHING = 10;

/**
 * The evidence, in nats, that keeps two pieces apart. It rises with the number of pairs that show none,
 * since those are the sign of an even shape that the mixture has only tiled, with ripples by chance.
 */
const leastEvidence = (evenPairs: number): number => 2.5 + 2 * Math.log(1 + evenPairs);

export function touchingPairs(
  { count, indices }: Cloud,
  members: Int32Array,
  { labels, k }: Labelling,
): [number, number][] {
  const pieces = new Map(Array.from(members, (node, i) => [node, labels[i]]));
  const pairs = new Set<number>();
  members.forEach((node, i) => {
    for (let at = node * count, last = at + Math.min(count, TOUCHING); at < last; at++) {
      const other = pieces.get(indices[at]) ?? labels[i];
      if (other !== labels[i])
        pairs.add(Math.min(other, labels[i]) * k + Math.max(other, labels[i]));
    }
  });
  return Array.from(pairs, (pair) => [Math.floor(pair / k), pair % k]);
}

async function mergeUnimodal(
  cloud: Cloud,
  members: Int32Array,
  points: Float64Array[],
  mixture: Fitted,
): Promise<Labelling> {
  const pieces = membersOf(mixture);
  const pairs = touchingPairs(cloud, members, mixture);
  const evidence: number[] = [];
  for (const [a, b] of pairs) {
    await pace(cloud.work.signal);
    const direction = discriminant(mixture, a, b);
    const [first, second] = [a, b].map((piece) =>
      Float64Array.from(pieces[piece], (i) => dot(direction, points[i])),
    );
    const { dip, plateau } = bimodalityOf(first, second);
    evidence.push(Math.min(dip, plateau));
  }
  const least = leastEvidence(evidence.filter((nats) => !(nats > 0)).length);
  const sets = new DisjointSets(mixture.k);
  pairs.forEach(([a, b], i) => evidence[i] > least || sets.join(a, b));
  return renamed(mixture.labels, sets.findAll());
}

/** A label for each of the members, which are one part of the cloud. */
export async function partBlobs(
  cloud: Cloud,
  members: Int32Array,
  seed: number | undefined,
): Promise<Labelling | undefined> {
  const { columns } = cloud.rows;
  const maxClusters = Math.min(MOST_BLOBS, Math.floor(members.length / LEAST_PER_BLOB));
  if (maxClusters < 2) return undefined;
  const data = await coordinatesOf(cloud, members);
  const mixture = await fitMixture(
    cloud.work,
    { data, rows: members.length, columns },
    { maxClusters, seed },
  );
  return mixture.k > 1 ? mergeUnimodal(cloud, members, rowsOf(data, columns), mixture) : undefined;
}
