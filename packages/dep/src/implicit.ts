// S known only by its products: for walks of several steps, and for the cosines of documents.
import { inSlices } from "@shoal/data/internal";
import type { Workspace } from "@shoal/engine/internal";
import { type Block, assemble, newBlock, padded, productOperator } from "@shoal/spectral/internal";
import { type Dependence, MAX_SWEEPS, SETTLED, clusterMasses } from "./dependence.js";

export type Multiply = (x: Block, y: Block) => Promise<unknown>;

export async function multiplyValues(
  work: Workspace,
  multiply: Multiply,
  values: Float64Array,
  width: number,
): Promise<Float64Array> {
  const x = await work.tableOf(values, width);
  const y = newBlock(work, x.rows, width);
  await multiply(x, y);
  const product = await work.read(y);
  x.release();
  y.release();
  return product;
}

export class ImplicitDependence implements Dependence {
  readonly size: number;

  constructor(
    private readonly work: Workspace,
    private readonly multiply: Multiply,
    readonly masses: Float64Array,
    readonly baseline: number,
  ) {
    this.size = masses.length;
  }

  /** A product costs as much as one over all the nodes: the others' rows are zeros. */
  restrict(members: Int32Array): Promise<Dependence> {
    const { work, size } = this;
    const places = new Int32Array(size).fill(-1);
    members.forEach((node, place) => (places[node] = place));
    const multiply: Multiply = async (x, y) => {
      const { width } = x;
      const [spread, product] = [
        await assemble(work, size, [{ source: x, count: width, picks: places }]),
        newBlock(work, size, width),
      ];
      await this.multiply(spread, product);
      const own = await assemble(work, members.length, [
        { source: product, count: width, picks: members },
      ]);
      await work.run("mixRows", y.rows, width, { a: own, scale: 1, y, width });
      for (const block of [spread, product, own]) block.release();
    };
    const masses = new Float64Array(members.length).map((_, place) => this.masses[members[place]]);
    return Promise.resolve(new ImplicitDependence(work, multiply, masses, this.baseline));
  }

  /** Each node's sum of S over each cluster, in rows of `padded(k)`. */
  #links(labels: Int32Array, k: number): Promise<Float64Array> {
    const width = padded(k);
    const indicators = new Float64Array(this.size * width);
    labels.forEach((label, node) => (indicators[node * width + label] = 1));
    return multiplyValues(this.work, this.multiply, indicators, width);
  }

  async laplacian(
    factorsFor: (rowSums: Float64Array) => Float64Array,
  ): ReturnType<Dependence["laplacian"]> {
    const { work, size } = this;
    const links = await this.#links(new Int32Array(size), 1);
    const rowSums = this.masses.map((_, node) => Math.max(0, links[node * padded(1)]));
    const scales = factorsFor(rowSums);
    const entries = rowSums.map((sum, node) => -sum * scales[node] ** 2);
    const [factors, diagonal] = [await work.tableOf(scales), await work.tableOf(entries)];
    const bounds = {
      least: 2 * entries.reduce((least, entry) => Math.min(least, entry), 0),
      most: 0,
    };
    return {
      ...productOperator(work, size, bounds, this.multiply, { factors, diagonal }),
      release: () => [factors, diagonal].forEach((table) => table.release()),
    };
  }

  components(): Promise<undefined> {
    return Promise.resolve(undefined);
  }

  async blockSums(labels: Int32Array, k: number): Promise<Float64Array> {
    const links = await this.#links(labels, k);
    const sums = new Float64Array(k * k);
    await inSlices(this.size, k, this.work.signal, (start, end) => {
      for (let node = start; node < end; node++)
        for (let c = 0; c < k; c++) sums[labels[node] * k + c] += links[node * padded(k) + c];
    });
    return sums;
  }

  #objective(labels: Int32Array, k: number, links: Float64Array): number {
    const inside = labels.reduce((sum, label, node) => sum + links[node * padded(k) + label], 0);
    return clusterMasses(this, labels, k).reduce(
      (objective, total) => objective - this.baseline * total * total,
      inside,
    );
  }

  /**
   * Many nodes at a time, judged on one product. Those moves can undo each other, so a sweep stands
   * only if the objective rises, and otherwise the next tries fewer. A node's link to itself counts
   * for staying, which errs on the safe side.
   */
  async moveNodes(labels: Int32Array, k: number, keepAll: boolean): Promise<void> {
    const { masses, baseline, size } = this;
    let links = await this.#links(labels, k);
    let objective = this.#objective(labels, k, links);
    for (let sweep = 0, stride = 1; sweep < MAX_SWEEPS; sweep++) {
      const trial = labels.slice();
      const totals = clusterMasses(this, labels, k);
      let [wishes, moved] = [0, 0];
      await inSlices(size, 4 * k, this.work.signal, (start, end) => {
        for (let node = start; node < end; node++) {
          const own = labels[node];
          const gain = (c: number): number =>
            links[node * padded(k) + c] -
            baseline * masses[node] * (totals[c] - (c === own ? masses[node] : 0));
          let best = own;
          for (let c = 0; c < k; c++)
            if (links[node * padded(k) + c] > 0 && gain(c) > gain(best)) best = c;
          if (best === own || wishes++ % stride > 0) continue;
          trial[node] = best;
          totals[own] -= masses[node];
          totals[best] += masses[node];
          moved++;
        }
      });
      if (moved === 0) return;
      const next = await this.#links(trial, k);
      const reached = this.#objective(trial, k, next);
      if (reached > objective && !(keepAll && new Set(trial).size < new Set(labels).size)) {
        labels.set(trial);
        [links, objective] = [next, reached];
        if (wishes <= SETTLED * size) return;
      } else if (moved === 1) {
        return;
      } else {
        stride *= 4;
      }
    }
  }
}
