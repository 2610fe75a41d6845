// The α that best foretells a graph's new links, by leave-one-out cross-validation. Each link is held out
// in turn. The node's other new links and its past ones, blended by α, name the cluster that the node is
// most tied to, and the forecast is right if the link leads there. As in modularity, chance is subtracted.
import { type Adjacency, type Labelling, inRowSlices, inSlices } from "@shoal/data/internal";
import { type GraphTerm, graphOfTerm } from "@shoal/graph/internal";
import {
  type Forecast,
  type ForecastRecord,
  Gains,
  type Proposal,
  SIGNIFICANT,
} from "./forecast.js";

/** The score is flat near its peak, so tenths are fine enough. Of equal scores, the first is taken. */
const CANDIDATES = [0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1, 0];

/** Ties that differ by less than this share of a node's degree are equal but for rounding. */
const ROUNDING = 1e-9;

/** The positive links of one node at a time, to other nodes that have a label. */
class Links {
  count = 0;
  degree = 0;
  /** The cluster and the weight of each link. */
  readonly clusters: Int32Array;
  readonly weights: Float64Array;
  /** The total weight to each cluster, and the clusters for which it is above 0. */
  readonly totals: Float64Array;
  readonly reached: number[] = [];

  constructor(
    private readonly graph: Adjacency,
    private readonly labels: Int32Array,
    k: number,
  ) {
    this.clusters = new Int32Array(graph.size);
    this.weights = new Float64Array(graph.size);
    this.totals = new Float64Array(k);
  }

  read(node: number): void {
    const { indptr, indices, values } = this.graph;
    for (const cluster of this.reached) this.totals[cluster] = 0;
    this.reached.length = this.count = this.degree = 0;
    for (let at = indptr[node]; at < indptr[node + 1]; at++) {
      const cluster = this.labels[indices[at]];
      if (cluster < 0 || indices[at] === node || values[at] <= 0) continue;
      if (this.totals[cluster] === 0) this.reached.push(cluster);
      this.totals[cluster] += values[at];
      this.degree += values[at];
      this.clusters[this.count] = cluster;
      this.weights[this.count++] = values[at];
    }
  }
}

/** Each cluster's share of the ends of links, and the weight of them all. */
async function volumesOf(
  graph: Adjacency,
  { labels, k }: Labelling,
  signal: AbortSignal | undefined,
): Promise<{ shares: Float64Array; volume: number }> {
  const links = new Links(graph, labels, k);
  const volumes = new Float64Array(k);
  await inRowSlices(graph, signal, (start, end) => {
    for (let node = start; node < end; node++) {
      if (labels[node] < 0) continue;
      links.read(node);
      volumes[labels[node]] += links.degree;
    }
  });
  const volume = volumes.reduce((total, each) => total + each, 0);
  return { shares: volumes.map((each) => each / (volume || 1)), volume };
}

/** The cluster that a node is most tied to under α, and the weight of its links that are foretold. */
function foretell(
  now: Links,
  before: Links,
  shares: Float64Array,
  own: number,
  factor: number,
): { cluster: number; score: number } {
  const degree = factor * before.degree + (1 - factor) * now.degree;
  const margin = ROUNDING * degree;
  // An equal tie leaves the node in its own cluster.
  const tieTo = (c: number): number =>
    factor * before.totals[c] +
    (1 - factor) * now.totals[c] -
    degree * shares[c] +
    (c === own ? margin : 0);
  let [best, second, bestTie, secondTie] = [own, own, tieTo(own), -Infinity];
  for (const { reached } of [now, before]) {
    for (const cluster of reached) {
      if (cluster === best || cluster === second) continue;
      const tie = tieTo(cluster);
      if (tie > bestTie) [second, secondTie, best, bestTie] = [best, bestTie, cluster, tie];
      else if (tie > secondTie) [second, secondTie] = [cluster, tie];
    }
  }
  // Holding out a link to the best cluster may put the second ahead.
  const leadLost = (1 - factor) * (1 - shares[best] + shares[second]);
  let score = -now.degree * shares[best];
  for (let link = 0; link < now.count; link++) {
    if (now.clusters[link] !== best) continue;
    const weight = now.weights[link];
    const stillLeads = bestTie - secondTie > leadLost * weight;
    score += weight * (stillLeads ? 1 : shares[best] - shares[second]);
  }
  return { cluster: best, score };
}

/**
 * Whether the moves that the last step proposed foretell this step's links worse than staying. A node's
 * links may err together, as those of a noisy point to its neighbours do. They then foretell each other
 * well, and only the next step shows that the node has not moved.
 */
async function isRefuted(
  present: Adjacency,
  picks: Int32Array,
  { kept, moved }: Proposal,
  signal: AbortSignal | undefined,
): Promise<boolean> {
  const labels = picks.subarray(0, present.size).map((old) => (old < 0 ? -1 : kept[old]));
  const k = 1 + [kept, moved].reduce((most, all) => all.reduce((a, b) => Math.max(a, b), most), 0);
  const { shares } = await volumesOf(present, { labels, k }, signal);
  const links = new Links(present, labels, k);
  const scoreOf = (cluster: number): number =>
    links.totals[cluster] - links.degree * shares[cluster];
  let gain = 0;
  await inRowSlices(present, signal, (start, end) => {
    for (let node = start; node < end; node++) {
      if (labels[node] < 0 || moved[picks[node]] === labels[node]) continue;
      links.read(node);
      gain += scoreOf(moved[picks[node]]) - scoreOf(labels[node]);
    }
  });
  return gain < 0;
}

/** The modularity of the old clusters on the new links, and the margin of its error. */
async function skillOf(
  present: Adjacency,
  { labels, k }: Labelling,
  { shares, volume }: { shares: Float64Array; volume: number },
  signal: AbortSignal | undefined,
): Promise<{ skill: number; margin: number }> {
  const links = new Links(present, labels, k);
  let [inside, squares] = [0, 0];
  await inRowSlices(present, signal, (start, end) => {
    for (let node = start; node < end; node++) {
      if (labels[node] < 0) continue;
      links.read(node);
      inside += links.totals[labels[node]] / volume;
      for (let link = 0; link < links.count; link++) squares += (links.weights[link] / volume) ** 2;
    }
  });
  // A link, seen from both its ends, lies inside a cluster or not. That has a variance of at most ¼.
  return {
    skill: shares.reduce((rest, share) => rest - share * share, inside),
    margin: SIGNIFICANT * Math.sqrt(squares / 2),
  };
}

interface LinkSettings {
  /** The clusters of the step before, and the paper's α for them. */
  readonly known: Labelling;
  readonly adaptive: number;
  readonly last: ForecastRecord | undefined;
  /** Whether the links lead to a point's neighbours. Those always err together, so moves wait for a check. */
  readonly ofPoints: boolean;
}

export async function forecastLinks(
  present: Adjacency,
  term: GraphTerm,
  { known, adaptive, last, ofPoints }: LinkSettings,
  signal: AbortSignal | undefined,
): Promise<Forecast> {
  const { labels, k } = known;
  const volumes = await volumesOf(present, known, signal);
  const { shares, volume } = volumes;
  if (volume === 0) return { limit: 1 };

  // When the communities are formed anew, no α foretells the links in terms of the old ones. That shows as
  // a loss of most of the skill, and the past then counts for the share that is left. A smaller loss may
  // be groups that mingle for a while. Faint communities, which the past has never foretold, have no skill
  // to lose and go on gathering evidence.
  const { skill, margin } = await skillOf(present, known, volumes, signal);
  const record = { skill: Math.max(0, skill - margin) };
  const collapsed = last && last.skill > 0 && skill + margin < last.skill / 2;
  const ceiling = collapsed ? Math.max(0, skill / last.skill) : 1;

  const { adjacency: past, places } = graphOfTerm(term);
  const pastLabels = places.map((object) => labels[object] ?? -1);
  const [now, before] = [new Links(present, labels, k), new Links(past, pastLabels, k)];
  const rivals = CANDIDATES.filter((factor) => factor < adaptive).map((factor) => ({
    factor,
    gains: new Gains(),
    moved: labels.slice(),
  }));
  const kept = labels.slice();
  const cost = 64 + (32 * (present.values.length + past.values.length)) / present.size;
  await inSlices(present.size, cost, signal, (start, end) => {
    for (let node = start; node < end; node++) {
      if (labels[node] < 0) continue;
      now.read(node);
      before.read(term.picks[node]);
      const usual = foretell(now, before, shares, labels[node], adaptive);
      kept[node] = usual.cluster;
      for (const { factor, gains, moved } of rivals) {
        const { cluster, score } = foretell(now, before, shares, labels[node], factor);
        gains.add((score - usual.score) / volume);
        moved[node] = cluster;
      }
    }
  });

  // The history that a low α discards does not come back, so the paper's α stands unless it is clearly beaten.
  if (!rivals.some(({ gains }) => gains.isSignificant)) return { limit: ceiling, record };
  const { factor, moved } = rivals.reduce((a, b) => (b.gains.total > a.gains.total ? b : a));
  const inDoubt = last?.proposal
    ? await isRefuted(present, term.picks, last.proposal, signal)
    : ofPoints;
  return {
    limit: Math.min(ceiling, inDoubt ? 1 : factor),
    record: { ...record, proposal: { kept, moved } },
  };
}
