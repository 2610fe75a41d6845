// S as a sparse matrix: for one step on a graph it has the graph's own pattern.
import { type Adjacency, inRowSlices } from "@shoal/data/internal";
import type { Workspace } from "@shoal/engine/internal";
import { connectedComponents, degreesOf, sparseOperator } from "@shoal/spectral/internal";
import { type Dependence, MAX_SWEEPS, SETTLED, clusterMasses } from "./dependence.js";
import { scaledLaplacian, submatrix } from "./matrices.js";

export class ExplicitDependence implements Dependence {
  readonly size: number;
  /** −1 for every node, between calls of `restrict`. */
  #places: Int32Array | undefined;

  constructor(
    private readonly work: Workspace,
    private readonly matrix: Adjacency,
    readonly masses: Float64Array,
    readonly baseline: number,
  ) {
    this.size = matrix.size;
  }

  async restrict(members: Int32Array): Promise<Dependence> {
    const places = (this.#places ??= new Int32Array(this.size).fill(-1));
    members.forEach((node, place) => (places[node] = place));
    const matrix = await submatrix(this.matrix, members, places, this.work.signal);
    for (const node of members) places[node] = -1;
    const masses = new Float64Array(members.length).map((_, place) => this.masses[members[place]]);
    return new ExplicitDependence(this.work, matrix, masses, this.baseline);
  }

  async laplacian(
    factorsFor: (rowSums: Float64Array) => Float64Array,
  ): ReturnType<Dependence["laplacian"]> {
    const { work, matrix } = this;
    const rowSums = await degreesOf(matrix, work.signal);
    const factors = factorsFor(rowSums);
    const least = rowSums.reduce(
      (bound, sum, node) => Math.min(bound, -2 * sum * factors[node] ** 2),
      0,
    );
    return sparseOperator(work, await scaledLaplacian(matrix, rowSums, factors, work.signal), {
      least,
      most: 0,
    });
  }

  components(): ReturnType<Dependence["components"]> {
    return connectedComponents(this.matrix, this.work.signal);
  }

  async blockSums(labels: Int32Array, k: number): Promise<Float64Array> {
    const { indptr, indices, values } = this.matrix;
    const sums = new Float64Array(k * k);
    await inRowSlices(this.matrix, this.work.signal, (start, end) => {
      for (let node = start; node < end; node++) {
        const row = labels[node] * k;
        for (let at = indptr[node], last = indptr[node + 1]; at < last; at++)
          sums[row + labels[indices[at]]] += values[at];
      }
    });
    return sums;
  }

  /** One node at a time, to a cluster that it has links to. After the first sweep, only near a move. */
  async moveNodes(labels: Int32Array, k: number, keepAll: boolean): Promise<void> {
    const { matrix, masses, baseline } = this;
    const { indptr, indices, values } = matrix;
    const totals = clusterMasses(this, labels, k);
    const sizes = new Int32Array(k);
    for (const label of labels) sizes[label]++;
    const links = new Float64Array(k);
    const linked = new Int32Array(k + 1);
    const settled = new Uint8Array(this.size);

    const reconsider = (node: number): boolean => {
      const own = labels[node];
      const [first, last] = [indptr[node], indptr[node + 1]];
      let count = 0;
      for (let at = first; at < last; at++) {
        if (indices[at] === node) continue;
        const label = labels[indices[at]];
        linked[count] = label;
        if (links[label] === 0 && values[at] > 0) count++;
        links[label] += values[at];
      }
      const price = baseline * masses[node];
      let best = own;
      let bestGain =
        links[own] - price * (totals[own] - masses[node]) + 1e-12 * price * totals[own];
      for (let i = 0; i < count; i++) {
        const gain = links[linked[i]] - price * totals[linked[i]];
        if (gain > bestGain && linked[i] !== own) {
          best = linked[i];
          bestGain = gain;
        }
        links[linked[i]] = 0;
      }
      settled[node] = 1;
      if (best === own || (keepAll && sizes[own] === 1)) return false;
      labels[node] = best;
      totals[own] -= masses[node];
      totals[best] += masses[node];
      sizes[own]--;
      sizes[best]++;
      for (let at = first; at < last; at++) settled[indices[at]] = 0;
      return true;
    };

    for (
      let sweep = 0, moved = Infinity;
      sweep < MAX_SWEEPS && moved > SETTLED * this.size;
      sweep++
    ) {
      moved = 0;
      await inRowSlices(matrix, this.work.signal, (start, end) => {
        for (let node = start; node < end; node++) if (!settled[node] && reconsider(node)) moved++;
      });
    }
  }
}
