// Moves of whole pieces of clusters, at every scale, as in the Leiden method (Traag, Waltman and van Eck,
// 2019). The graph of the pieces is never formed: its sums are added up from one entry for each node.
import type { Random } from "@shoal/data";
import { inSlices, orderByCode, pace, sequence } from "@shoal/data/internal";
import { type MoveRules, moveNodes } from "./moves.js";
import { type NullModel, type Objective, type Offers, clusterMasses } from "./objective.js";

/** The two passes over the links that moves of pieces need. All arrays but `totals` have an entry for each node. */
export interface PieceLinks {
  /** Each node's best cluster but its own, or −1, and the weight of its links to it. Links between `regions` do not count. */
  nominate(
    labels: Int32Array,
    totals: Float64Array,
    regions?: Int32Array,
  ): Promise<{ targets: Int32Array; weights: Float64Array }>;
  /** The weight of each node's links that leave its piece: to its own cluster, and to its target. */
  sum(
    pieces: Int32Array,
    labels: Int32Array,
    targets: Int32Array,
  ): Promise<Omit<Offers, "targets">>;
}

export interface PieceRules extends MoveRules {
  readonly random: Random;
  /** Whether to go on to larger pieces after a scale at which none moved. */
  readonly thorough: boolean;
}

/** Coarsening ends once it leaves more than this share of the pieces, as each scale costs the same passes. */
const STALLED = 0.9;

function pick(values: Int32Array, places: Int32Array): Int32Array {
  const picked = new Int32Array(places.length);
  for (let i = 0; i < places.length; i++) picked[i] = values[places[i]];
  return picked;
}

/** The objective of a graph whose nodes are `size` pieces. `of` has the piece of each original node. */
class Pieces implements Objective {
  readonly masses: Float64Array;
  readonly baseline: number;
  /** The original nodes, piece by piece. */
  readonly #order: Int32Array;

  constructor(
    private readonly links: PieceLinks,
    nodes: NullModel,
    readonly of: Int32Array,
    readonly size: number,
    private readonly signal: AbortSignal | undefined,
  ) {
    this.masses = clusterMasses(nodes, of, size);
    this.baseline = nodes.baseline;
    const sizes = new Array<number>(size).fill(0);
    for (let node = 0; node < of.length; node++) sizes[of[node]]++;
    this.#order = orderByCode({ codes: of, sizes });
  }

  /** For each piece, the best of the clusters that its nodes nominate, or −1. */
  async #elect(
    { targets, weights }: { targets: Int32Array; weights: Float64Array },
    totals: Float64Array,
  ): Promise<Int32Array> {
    const { of, masses, baseline } = this;
    const order = this.#order;
    const elected = new Int32Array(this.size).fill(-1);
    const votes = new Float64Array(totals.length);
    const lastVoter = new Int32Array(totals.length).fill(-1);
    const gains = new Float64Array(this.size).fill(-Infinity);
    await inSlices(order.length, 8, this.signal, (start, end) => {
      for (let at = start; at < end; at++) {
        const node = order[at];
        const piece = of[node];
        const target = targets[node];
        if (target < 0) continue;
        votes[target] = weights[node] + (lastVoter[target] === piece ? votes[target] : 0);
        lastVoter[target] = piece;
        const gain = votes[target] - baseline * masses[piece] * totals[target];
        if (gain <= gains[piece]) continue;
        gains[piece] = gain;
        elected[piece] = target;
      }
    });
    return elected;
  }

  /** The target is a good one but not always the best. Its sums are exact, so no gain is overstated. */
  async offers(labels: Int32Array, totals: Float64Array, regions?: Int32Array): Promise<Offers> {
    const { links, of, size, masses, baseline, signal } = this;
    const ofNodes = pick(labels, of);
    const targets = await this.#elect(await links.nominate(ofNodes, totals, regions), totals);
    const sums = await links.sum(of, ofNodes, pick(targets, of));
    const [inside, outside] = [new Float64Array(size), new Float64Array(size)];
    await inSlices(of.length, 4, signal, (start, end) => {
      for (let node = start; node < end; node++) {
        inside[of[node]] += sums.inside[node];
        outside[of[node]] += sums.outside[node];
      }
    });
    await inSlices(size, 4, signal, (start, end) => {
      for (let piece = start; piece < end; piece++) {
        const excess = totals[Math.max(0, targets[piece])] - totals[labels[piece]] + masses[piece];
        const gain = outside[piece] - inside[piece] - baseline * masses[piece] * excess;
        if (targets[piece] < 0 || gain <= 0) targets[piece] = labels[piece];
      }
    });
    return { targets, inside, outside };
  }
}

/**
 * In random order, each piece that is still alone joins its best neighbour in the same cluster, if that
 * gains. Returns each piece's number among the larger pieces, and their count.
 */
async function joinPieces(
  pieces: Pieces,
  labels: Int32Array,
  { random, signal }: PieceRules,
): Promise<{ joined: Int32Array; count: number }> {
  const { size, masses, baseline } = pieces;
  const { targets, outside } = await pieces.offers(sequence(size), masses, labels);
  const order = sequence(size);
  const joined = new Int32Array(size).fill(-1);
  const totals: number[] = [];
  await inSlices(size, 16, signal, (start, end) => {
    for (let at = start; at < end; at++) {
      const drawn = at + random.below(size - at);
      const piece = order[drawn];
      order[drawn] = order[at];
      if (joined[piece] >= 0) continue;
      const target = targets[piece];
      if (target !== piece && joined[target] < 0) joined[target] = totals.push(masses[target]) - 1;
      const host = joined[target];
      const gains = host >= 0 && outside[piece] > baseline * masses[piece] * totals[host];
      joined[piece] = gains ? host : totals.push(0) - 1;
      totals[joined[piece]] += masses[piece];
    }
  });
  return { joined, count: totals.length };
}

/** Grows ever larger pieces within the clusters, and moves them between clusters, in place. Returns the gain. */
export async function movePieces(
  links: PieceLinks,
  nodes: NullModel,
  labels: Int32Array,
  k: number,
  rules: PieceRules,
): Promise<number> {
  const { signal, thorough } = rules;
  let pieces = new Pieces(links, nodes, sequence(nodes.size), nodes.size, signal);
  let gain = 0;
  for (let shrinks = true; shrinks;) {
    const { joined, count } = await joinPieces(pieces, labels, rules);
    if (count === pieces.size) break;
    shrinks = count <= STALLED * pieces.size;
    await pace(signal);
    pieces = new Pieces(links, nodes, pick(joined, pieces.of), count, signal);
    const moved = new Int32Array(count);
    for (let node = 0; node < labels.length; node++) moved[pieces.of[node]] = labels[node];
    const { before, after } = await moveNodes(pieces, moved, k, rules);
    labels.set(pick(moved, pieces.of));
    gain += after - before;
    if (!thorough && after === before) break;
  }
  return gain;
}
