// A graph of neighbours has communities even where the points are one cloud. So neighbouring clusters are
// compared along the line between their means, and merged unless they lie apart on it.
import { type Labelling, pace } from "@shoal/data/internal";
import { DisjointSets } from "@shoal/graph/internal";
import { total } from "@shoal/linalg/internal";
import { renamed } from "../divisions/borders.js";
import { type Ground, weightsBetween } from "../divisions/ground.js";
import { membersOf, spaced } from "../divisions/members.js";
import { bimodalityOf, spreadOf } from "../points/bimodality.js";
import type { Cloud } from "../points/cloud.js";
import { type VectorReader, type Vectors, vectorReader } from "./vectors.js";

/**
 * Separation is the distance between two means over the sum of the deviations. The halves of a Gaussian
 * have 1.32, and those of a uniform cloud √3, which is the most that a density with no dip gives.
 */
const UNIFORM = 1.73;
const GAUSSIAN = 1.32;

/** About the sampling error of a separation from 50 rows a side. */
const MARGIN = 0.15;

/** What keeps two clusters apart. A few rows that were grouped for being near always seem to lie apart. */
const DEMANDS = {
  lenient: { separation: GAUSSIAN + MARGIN / 2, size: 3 },
  strict: { separation: UNIFORM + 2 * MARGIN, size: 10 },
};

/**
 * One resolution cuts a large cluster while it keeps small ones apart. Its pieces share more links than
 * neighbours do: this much of their weight, and most of what a usual cluster shares with all others. Such a
 * pair must lie as far apart as Gaussians at five deviations. It takes several clusters to know what is usual.
 */
const TIGHT = { share: 0.025, ofCut: 0.7, separation: 2.5, among: 8 };

/**
 * Documents of a broad topic scatter in a few directions, and so seem close to any other. They have no axis
 * along which one cloud could be cut cheaply, so a pair that shares under this much weight is apart.
 */
const SPARSE_SHARE = 0.1;

/**
 * If the line between the means holds 1/d of the variance, n rows fill about d dimensions, and a row's
 * neighbours reach across (neighbours / n)^(1/d) of them. Two halves of an even cloud share over a tenth of
 * that much weight. Broad topics of dense rows share less, although each is too mixed to lie far from the other.
 */
const PINCHED = { neighbours: 15, share: 0.08 };

/** The evidence of a dip, in nats, that keeps two clusters apart whatever their separation. */
const CLEAR_DIP = 4;

/** The rows that a round samples in all, and the least and most for one cluster. */
const SAMPLED = { all: 3000, least: 32, most: 400 };

/**
 * For each own row, how much nearer it is to its own mean than to the other, in squared distance. A row is
 * left out of its own mean, and both means' noise is taken off, or any two groups in many columns would seem apart.
 */
function margins(own: Vectors, other: Vectors): Float64Array {
  const [near, far] = [own.distancesTo(own.mean), own.distancesTo(other.mean)];
  const noise = ({ count, scatter }: Vectors, used: number): number =>
    count > 1 ? scatter / (count - 1) / used : 0;
  const leftOut = own.count > 1 ? (own.count / (own.count - 1)) ** 2 : 0;
  const bias = noise(own, own.count - 1) - noise(other, other.count);
  return far.map((distance, row) => distance - leftOut * near[row] + bias);
}

interface Comparison {
  readonly separation: number;
  /** The share of the two groups' variance that lies along the line. */
  readonly axisShare: number;
  hasDip(): boolean;
}

/** Compares up to `most` nodes of each group along the line between their means. */
export async function compareGroups(
  read: VectorReader,
  a: Int32Array,
  b: Int32Array,
  most: number,
  signal: AbortSignal | undefined,
): Promise<Comparison> {
  const [first, second] = [await read(spaced(a, most)), await read(spaced(b, most))];
  await pace(signal);
  const [along, against] = [margins(first, second), margins(second, first).map((x) => -x)];
  const [p, q] = [spreadOf(along), spreadOf(against)];
  // A few rows understate their deviation.
  const [s, t] = [p.deviation * (1 + 2 / along.length), q.deviation * (1 + 2 / against.length)];
  const separation = (p.mean - q.mean) / (s + t) || 0;
  // A margin is twice the distance between the means times the place on the line.
  const squaredGap = (p.mean - q.mean) / 2;
  const onLine = (p.deviation ** 2 + q.deviation ** 2) / (8 * squaredGap) + squaredGap / 4;
  const inAll = (first.scatter / first.count + second.scatter / second.count) / 2 + squaredGap / 4;
  const axisShare = squaredGap > 0 ? Math.min(1, onLine / inAll) : 1;
  return { separation, axisShare, hasDip: () => bimodalityOf(along, against).dip > CLEAR_DIP };
}

interface Pair extends Comparison {
  readonly a: number;
  readonly b: number;
  /** The nodes of the smaller cluster. */
  readonly size: number;
  /** Of their weight, on the links between them. */
  readonly share: number;
  readonly isTight: boolean;
  /** Whether they share far fewer links than two halves of one cloud would. */
  readonly isPinched: boolean;
}

/** Each cluster against the neighbour to which it is most closely linked. */
async function closestPairs(
  ground: Ground,
  read: VectorReader,
  division: Labelling,
): Promise<Pair[]> {
  const { borders, volumes } = await weightsBetween(ground, division);
  const cut =
    (2 * Array.from(borders).reduce((weight, { sums }) => weight + sums[0], 0)) / total(volumes);
  const members = membersOf(division);
  const each = Math.min(
    SAMPLED.most,
    Math.max(SAMPLED.least, Math.round(SAMPLED.all / division.k)),
  );
  const pairs: Pair[] = [];
  const partners = new Int32Array(division.k).fill(-1);
  for (let a = 0; a < division.k; a++) {
    let closest = 0;
    for (const [b, { sums }] of borders.around(a)) {
      const closeness = sums[0] / Math.sqrt(members[b].length);
      if (closeness > closest) [partners[a], closest] = [b, closeness];
    }
    const b = partners[a];
    if (b < 0 || partners[b] === a) continue;
    const size = Math.min(members[a].length, members[b].length);
    const share = borders.between(a, b)[0] / Math.sqrt(volumes[a] * volumes[b]);
    const comparison = await compareGroups(read, members[a], members[b], each, ground.work.signal);
    const reach = (PINCHED.neighbours / (2 * size)) ** comparison.axisShare;
    const conductance = borders.between(a, b)[0] / Math.min(volumes[a], volumes[b]);
    pairs.push({
      a,
      b,
      size,
      share,
      isTight: division.k >= TIGHT.among && share > Math.max(TIGHT.share, TIGHT.ofCut * cut),
      isPinched: conductance < PINCHED.share * reach,
      ...comparison,
    });
  }
  return pairs;
}

export async function mergeUnseparated(
  ground: Ground,
  cloud: Cloud,
  start: Labelling,
): Promise<Labelling> {
  const read = await vectorReader(cloud);
  let demands: (typeof DEMANDS)["strict"] | undefined;
  for (let division = start; ;) {
    const pairs = await closestPairs(ground, read, division);
    // Where most clusters lie apart, a doubtful pair is more likely to be two clusters than one.
    const sizable = pairs.filter(({ size }) => size >= DEMANDS.lenient.size);
    const clear = sizable.filter(({ separation }) => separation > UNIFORM + MARGIN / 2).length;
    demands ??= 2 * clear > sizable.length ? DEMANDS.lenient : DEMANDS.strict;
    const sets = new DisjointSets(division.k);
    for (const pair of pairs) {
      await pace(ground.work.signal);
      const { separation: usual } = pair.isPinched ? DEMANDS.lenient : demands;
      const least = pair.isTight ? TIGHT.separation : usual;
      const isLoose = cloud.rows.sparse && !pair.isTight && pair.share < SPARSE_SHARE;
      const isClear = isLoose || pair.separation >= least || pair.hasDip();
      if (pair.size < demands.size || !isClear) sets.join(pair.a, pair.b);
    }
    const merged = renamed(division.labels, sets.findAll());
    // Another round costs as much as the last, which a few merges among thousands do not repay.
    if (merged.k >= 0.99 * division.k) return merged;
    division = merged;
  }
}
