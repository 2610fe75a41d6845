// The sums of a divided graph, and what they say under the planted partition model of graphs/description.ts.
import { type Adjacency, type Labelling, inSlices, orderByCode } from "@shoal/data/internal";
import { timesLog } from "@shoal/graph/internal";
import { dot, total } from "@shoal/linalg/internal";
import type { Border } from "../divisions/borders.js";

/** The Kullback–Leibler divergence between two coins. */
export const divergence = (p: number, q: number): number =>
  timesLog(p, p / q) + timesLog(1 - p, (1 - p) / (1 - q));

export class Blocks {
  /** For each cluster: the sums of the matrix within it, of its rows and of their squares, and its linked nodes. */
  readonly inside: Float64Array;
  readonly volumes: Float64Array;
  readonly squares: Float64Array;
  readonly sizes: Float64Array;
  /** The weights from each cluster to the later ones, as sparse rows. */
  readonly #starts: Int32Array;
  readonly #others: number[] = [];
  readonly #weights: number[] = [];
  /** Of the whole graph, with the nodes that have the label −1. */
  weight = 0;
  nodes = 0;
  /** The share of the weight that lies within clusters, and the share that chance would put there. */
  #observed = 0;
  #expected = 0;

  private constructor(readonly k: number) {
    [this.inside, this.volumes, this.squares, this.sizes] = [0, 1, 2, 3].map(
      () => new Float64Array(k),
    );
    this.#starts = new Int32Array(k + 1);
  }

  static async of(
    graph: Adjacency,
    { labels, k }: Labelling,
    signal: AbortSignal | undefined,
  ): Promise<Blocks> {
    const blocks = new Blocks(k);
    // Nodes are taken cluster by cluster, and those with no label last, so one row of sums is enough.
    const codes = labels.map((label) => (label < 0 ? k : label));
    const sizes = new Array<number>(k + 1).fill(0);
    for (let node = 0; node < codes.length; node++) sizes[codes[node]]++;
    const order = orderByCode({ codes, sizes });
    const row = new Float64Array(k + 1);
    await inSlices(order.length, 4 + graph.values.length / graph.size, signal, (start, end) => {
      for (let i = start; i < end; i++) {
        const own = codes[order[i]];
        blocks.#add(graph, codes, order[i], row);
        if (own < k && (i + 1 === order.length || codes[order[i + 1]] !== own))
          blocks.#endRow(own, row);
      }
    });
    const starts = blocks.#starts;
    for (let cluster = 1; cluster <= k; cluster++)
      starts[cluster] = Math.max(starts[cluster], starts[cluster - 1]);
    blocks.#observed = total(blocks.inside) / blocks.weight;
    blocks.#expected = dot(blocks.volumes, blocks.volumes) / blocks.weight ** 2;
    return blocks;
  }

  #endRow(own: number, row: Float64Array): void {
    for (let at = this.#weights.length; at < this.#others.length; at++) {
      this.#weights.push(row[this.#others[at]]);
      row[this.#others[at]] = 0;
    }
    this.#starts[own + 1] = this.#others.length;
  }

  #add(
    { indptr, indices, values }: Adjacency,
    codes: Int32Array,
    node: number,
    row: Float64Array,
  ): void {
    const { k } = this;
    const own = codes[node];
    let degree = 0;
    let squares = 0;
    let inside = 0;
    for (let at = indptr[node], end = indptr[node + 1]; at < end; at++) {
      const weight = values[at];
      const other = codes[indices[at]];
      degree += weight;
      squares += weight * weight;
      if (other === own) inside += weight;
      else if (other > own && other < k) {
        if (row[other] === 0) this.#others.push(other);
        row[other] += weight;
      }
    }
    if (degree === 0) return;
    this.weight += degree;
    this.nodes++;
    if (own === k) return;
    this.inside[own] += inside;
    this.volumes[own] += degree;
    this.squares[own] += squares;
    this.sizes[own]++;
  }

  /** The borders that are wanted, with a < b and the weight between the two. */
  borders(isWanted: (a: number, b: number, between: number) => boolean): Border[] {
    const borders: Border[] = [];
    for (let a = 0; a < this.k; a++)
      for (let at = this.#starts[a]; at < this.#starts[a + 1]; at++) {
        const [b, between] = [this.#others[at], this.#weights[at]];
        if (isWanted(a, b, between)) borders.push({ a, b, sums: [between] });
      }
    return borders;
  }

  /** The weight between two clusters, for a < b. */
  between(a: number, b: number): number {
    for (let at = this.#starts[a]; at < this.#starts[a + 1]; at++)
      if (this.#others[at] === b) return this.#weights[at];
    return 0;
  }

  /**
   * The independent edges that a unit of a cluster's volume is worth, by Kish's effective sample size.
   * So a link that is only repeated adds no evidence.
   */
  worth(cluster: number): number {
    return this.volumes[cluster] / this.squares[cluster] / 2 || 0;
  }

  get edges(): number {
    return total(this.volumes) ** 2 / total(this.squares) / 2 || 0;
  }

  /** The share of a cluster's links that stay in it. An edge's worth of chance keeps it from 0 and 1. */
  cohesion(cluster: number): number {
    return (this.inside[cluster] + 2 * this.share(cluster)) / (this.volumes[cluster] + 2);
  }

  /** A cluster's share of all links, likewise. */
  share(cluster: number): number {
    return (this.volumes[cluster] + 1) / (this.weight + 2);
  }

  /** The nats by which a cluster's own links repay the naming of its members. */
  saving(cluster: number): number {
    const [cohesion, share, size] = [
      this.cohesion(cluster),
      this.share(cluster),
      this.sizes[cluster],
    ];
    const fit =
      cohesion > share
        ? this.worth(cluster) * this.volumes[cluster] * divergence(cohesion, share)
        : 0;
    return fit + timesLog(size, size / this.nodes) - Math.log(this.nodes);
  }

  /** The rates of links within and between clusters, over those of chance, and the resolution that they imply. */
  rates(): { contrast: number; resolution: number } | undefined {
    const within = this.#observed / this.#expected;
    const between = (1 - this.#observed + 1 / this.weight) / (1 - this.#expected);
    if (!(within > between && between > 0)) return undefined;
    const contrast = Math.log(within / between);
    return { contrast, resolution: (within - between) / contrast };
  }

  /** The weight that chance would put between two clusters. */
  chance(a: number, b: number): number {
    return (this.volumes[a] * this.volumes[b]) / this.weight;
  }

  /** The nats by which the description shortens if two clusters, with this weight between them, become one. */
  mergeSaving(a: number, b: number, between: number): number {
    const { inside, volumes, weight } = this;
    const fit = (within: number, volume: number): number =>
      timesLog(within, (within * weight) / volume ** 2);
    const rest = (observed: number, expected: number): number =>
      expected < 1 - 1e-12 ? weight * timesLog(1 - observed, (1 - observed) / (1 - expected)) : 0;
    const gain =
      fit(inside[a] + inside[b] + 2 * between, volumes[a] + volumes[b]) -
      fit(inside[a], volumes[a]) -
      fit(inside[b], volumes[b]) +
      rest(
        this.#observed + (2 * between) / weight,
        this.#expected + (2 * this.chance(a, b)) / weight,
      ) -
      rest(this.#observed, this.#expected);
    return this.worth(volumes[a] < volumes[b] ? a : b) * gain + this.namingCost(a, b);
  }

  /** The nats that it takes to tell the members of two clusters apart. */
  namingCost(a: number, b: number): number {
    const [first, second] = [this.sizes[a], this.sizes[b]];
    return (
      Math.log(this.nodes) / 2 -
      timesLog(first, first / (first + second)) -
      timesLog(second, second / (first + second))
    );
  }

  /** Adds one cluster's sums to another's. The borders stay as they were. */
  join(from: number, into: number, between: number): void {
    this.#observed += (2 * between) / this.weight;
    this.#expected += (2 * this.chance(from, into)) / this.weight;
    this.inside[into] += 2 * between;
    for (const sums of [this.inside, this.volumes, this.squares, this.sizes]) {
      sums[into] += sums[from];
      sums[from] = 0;
    }
  }
}
