// Single nodes: each is a hidden Markov chain over the clusters. Its remembered links say where it was, and
// its links in the snapshot whether it is still there.
import { type Adjacency, type Labelling, inSlices } from "@shoal/data/internal";
import type { Blocks } from "./blocks.js";
import { isLinked } from "./memory.js";
import { type Scene, inertia } from "./scene.js";

/** However long nothing has moved, about six nats of evidence move a node. */
export const LEAST_MOBILITY = 0.002;
const MOST_MOBILITY = 0.5;

/** A node is looked at again, after its neighbours, unless its cluster is this probable. */
const SURE = 0.999;
const ROUNDS = 3;

/** Likelihood ratios are held within e to this power, so that their products stay finite. */
const LIMIT = 300;
const bounded = (nats: number): number => Math.exp(Math.max(-LIMIT, Math.min(LIMIT, nats)));

/** One node's links to each cluster, and how much likelier they are for a member than by chance. */
class Profile {
  readonly #weights: Float64Array;
  readonly #hits: Float64Array;
  readonly #misses: Float64Array;
  readonly clusters: Int32Array;
  count = 0;
  degree = 0;
  #worth = 0;

  constructor(
    private readonly graph: Adjacency,
    private readonly labels: Int32Array,
    blocks: Blocks,
    private readonly dispersion: number,
  ) {
    [this.#weights, this.#hits, this.#misses] = [0, 1, 2].map(() => new Float64Array(blocks.k));
    this.clusters = new Int32Array(blocks.k);
    for (let cluster = 0; cluster < blocks.k; cluster++) {
      const share = blocks.share(cluster);
      const cohesion = Math.max(share, blocks.cohesion(cluster));
      this.#hits[cluster] = Math.log(cohesion / share);
      this.#misses[cluster] = Math.log((1 - cohesion) / (1 - share));
    }
  }

  read(node: number): void {
    const { graph, labels, clusters } = this;
    const { indptr, indices, values } = graph;
    const weights = this.#weights;
    for (let i = 0; i < this.count; i++) weights[clusters[i]] = 0;
    let count = 0;
    let degree = 0;
    let squares = 0;
    for (let at = indptr[node], end = indptr[node + 1]; at < end; at++) {
      const cluster = labels[indices[at]];
      const weight = values[at];
      degree += weight;
      squares += weight * weight;
      if (cluster < 0 || weight === 0) continue;
      if (weights[cluster] === 0) clusters[count++] = cluster;
      weights[cluster] += weight;
    }
    this.count = count;
    this.degree = degree;
    this.#worth = degree > 0 ? Math.min(1, degree / squares) / this.dispersion : 0;
  }

  weight(cluster: number): number {
    return this.#weights[cluster];
  }

  /** The log-likelihood ratio. */
  fit(cluster: number): number {
    const weight = this.#weights[cluster];
    return (
      this.#worth * (weight * this.#hits[cluster] + (this.degree - weight) * this.#misses[cluster])
    );
  }
}

/** The share of movers that makes the nodes' likelihood ratios of moving to staying most probable, by EM. */
function mobilityOf(ratios: Float64Array, start: number): number {
  let mobility = Math.max(start, 0.05);
  for (let round = 0; round < 8 && ratios.length > 0; round++) {
    let movers = 0;
    for (let i = 0; i < ratios.length; i++)
      movers += (mobility * ratios[i]) / (mobility * ratios[i] + 1 - mobility);
    mobility = Math.min(MOST_MOBILITY, Math.max(LEAST_MOBILITY, movers / ratios.length));
  }
  return mobility;
}

export interface Moves {
  readonly labels: Int32Array;
  /** 1 for a node whose links are mostly new and fit no cluster. Its label is a last resort, or −1. */
  readonly loose: Uint8Array;
  readonly mobility: number;
}

/** `now` and `before` are the sums of the snapshot and of the memory under the last labels, −1 for a newcomer. */
export async function moveNodes(
  { work, snapshot, earlier, openness, novelty, stays }: Scene,
  last: Labelling,
  { now, before }: { now: Blocks; before: Blocks },
  rates: { mobility: number; dispersion: number },
): Promise<Moves> {
  const { size } = snapshot;
  const labels = last.labels.slice();
  const choices = labels.slice();
  // Links that recur are not independent draws. With a share ρ of them the variance is 1 + ρ times as large.
  const present = new Profile(snapshot, labels, now, rates.dispersion * (2 - novelty));
  // In a graph that has hardly changed, a node that moves is unlikely, whatever its own links did.
  const margin = -Math.log(novelty);
  const past = new Profile(earlier, last.labels, before, 1);
  const priors = now.sizes.map(
    (count, cluster) => (count + before.sizes[cluster] + 1) / (now.nodes + before.nodes + last.k),
  );
  const [loose, settled] = [new Uint8Array(size), new Uint8Array(size)];
  const ratios = new Float64Array(size).fill(-1);
  const [candidates, beliefs] = [new Int32Array(last.k), new Float64Array(last.k)];
  let { mobility } = rates;

  function judge(node: number): void {
    const own = last.labels[node];
    present.read(node);
    past.read(node);
    let count = 0;
    if (own >= 0) candidates[count++] = own;
    for (let i = 0; i < present.count; i++)
      if (present.clusters[i] !== own) candidates[count++] = present.clusters[i];

    // Where it was. With no links in memory, its label is all that is known.
    let top = -Infinity;
    for (let i = 0; i < count; i++) top = Math.max(top, (beliefs[i] = past.fit(candidates[i])));
    let sum = 0;
    for (let i = 0; i < count; i++)
      sum += beliefs[i] =
        past.count > 0 ? priors[candidates[i]] * bounded(beliefs[i] - top) : Number(i === 0);

    const moving = own < 0 ? 1 : mobility * openness[node];
    let [stayed, moved, best, highest, ofOwn] = [0, 0, -1, 0, 0];
    for (let i = 0; i < count; i++) {
      const cluster = candidates[i];
      const likelihood = bounded(present.fit(cluster));
      const staying = (likelihood * beliefs[i]) / sum;
      stayed += staying;
      moved += likelihood * priors[cluster];
      const posterior = (1 - moving) * staying + moving * likelihood * priors[cluster];
      if (cluster === own) ofOwn = posterior;
      if (posterior > highest) {
        best = cluster;
        highest = posterior;
      }
    }
    if (own >= 0) {
      if (
        best !== own &&
        !(Math.log(highest / ofOwn) > inertia(openness[node]) + (past.count > 0 ? margin : 0))
      )
        best = own;
      ratios[node] = Math.min(moved / stayed, 1 / Number.EPSILON);
    }
    choices[node] = best;
    const fit = best < 0 ? -Infinity : present.fit(best);
    const isOpen = openness[node] > 0.5;
    loose[node] = Number(isOpen && fit < (best === own ? 0 : -Math.log(priors[best] ?? 1)));
    // A node that fits worse than chance draws no others after it, since they may be a new community together.
    labels[node] = isOpen && fit < 0 ? own : best;
    settled[node] = Number(
      !loose[node] && highest > SURE * ((1 - moving) * stayed + moving * moved),
    );
  }

  const cost = 64 + (snapshot.values.length + earlier.values.length) / size;
  for (let round = 0; round < ROUNDS; round++) {
    await inSlices(size, cost, work.signal, (start, end) => {
      for (let node = start; node < end; node++)
        if (!settled[node] && openness[node] > 0 && isLinked(snapshot, node)) judge(node);
    });
    if (round < ROUNDS - 1)
      mobility = mobilityOf(
        ratios.filter((ratio) => ratio >= 0),
        mobility,
      );
  }
  ratios.forEach((ratio, node) => {
    const moving = mobility * openness[node];
    if (ratio >= 0) stays[node] *= (1 - moving) / (1 - moving + moving * ratio);
  });
  return { labels: choices, loose, mobility };
}

/** Gives each of the chosen nodes the cluster that fits its links in one graph best. It changes `labels`. Clusters below `firstTarget` gain no node. */
export async function settle(
  { work, openness }: Scene,
  graph: Adjacency,
  labels: Int32Array,
  blocks: Blocks,
  isChosen: (node: number) => boolean,
  firstTarget = 0,
): Promise<void> {
  const profile = new Profile(graph, labels, blocks, 1);
  const score = (cluster: number): number => profile.fit(cluster) + Math.log(blocks.sizes[cluster]);
  await inSlices(graph.size, 16 + graph.values.length / graph.size, work.signal, (start, end) => {
    for (let node = start; node < end; node++) {
      if (!isChosen(node)) continue;
      profile.read(node);
      let highest = score(labels[node]) + inertia(openness[node]);
      for (let i = 0; i < profile.count; i++) {
        const cluster = profile.clusters[i];
        if (cluster >= firstTarget && score(cluster) > highest)
          [labels[node], highest] = [cluster, score(cluster)];
      }
    }
  });
}
