// A graph that stays in the engine, which may be a cluster. Only vectors with an entry for each node
// pass through the calling thread, never the links.
import type { NumberArray } from "@shoal/data";
import { inSlices, pace } from "@shoal/data/internal";
import { type Rows, type Table, type Workspace, scratch, sum } from "@shoal/engine/internal";
import { total } from "@shoal/linalg/internal";
import { DisjointSets } from "./disjoint-sets.js";
import type { NullModel, Objective, Offers } from "./objective.js";
import type { PieceLinks } from "./pieces.js";

/** The subgraphs that some disjoint groups of nodes induce, without self-loops. */
export interface Subgraphs {
  /** For each node, the least node of its connected component within its group. */
  readonly roots: Int32Array;
  /** The product with x, for the groups that are `wanted`. The next call overwrites the result. */
  multiply(x: Float64Array, wanted: Uint8Array): Promise<Float64Array>;
}

function countOf(values: Int32Array, value: number): number {
  let count = 0;
  for (let i = 0; i < values.length; i++) count += Number(values[i] === value);
  return count;
}

/** Whether every component of several nodes lies wholly in one group. */
function keepsComponents(groups: Int32Array, roots: Int32Array): boolean {
  for (let node = 0; node < roots.length; node++)
    if (roots[node] !== node && (groups[node] < 0 || groups[node] !== groups[roots[node]]))
      return false;
  return true;
}

export class ResidentAdjacency {
  readonly size: number;
  /** The cost of a row. Each link reads a vector at a random place, which takes as long as several multiply-adds. */
  readonly #cost: number;
  readonly #product: Float64Array;
  readonly #sets: DisjointSets;
  readonly #others: Int32Array;
  #offers: Offers | undefined;
  /** The components of the whole graph, once known. No method adds or removes a link. */
  #wholeRoots: Int32Array | undefined;

  /** The rows are a symmetric float64 matrix. They must be writable, as methods reorder and reweigh their entries. */
  constructor(
    private readonly work: Workspace,
    readonly rows: Rows,
  ) {
    this.size = rows.rows;
    this.#cost = 4 * rows.rowLength;
    this.#product = new Float64Array(this.size);
    this.#sets = new DisjointSets(this.size);
    this.#others = new Int32Array(this.size);
  }

  async #readOnce<T extends NumberArray>(
    table: Table<T>,
    values = new table.type(table.rows),
  ): Promise<T> {
    await this.work.readInto(table, values);
    table.release();
    return values;
  }

  /** A·x */
  async multiply(x: Float64Array): Promise<Float64Array> {
    const out = this.work.table(Float64Array, this.size);
    await this.work.run("sumLinks", this.rows, this.#cost, { x, out });
    return this.#readOnce(out);
  }

  /** Replaces A by the symmetric part of diag(left)·A·diag(right). */
  async weigh(left: Float64Array, right: Float64Array): Promise<void> {
    await this.work.run("weighLinks", this.rows, this.#cost, { left, right });
  }

  /** The sum of the positive entries of A minus the null model. */
  async positiveSum({ masses, baseline }: NullModel): Promise<number> {
    const out = this.work.table(Float64Array, this.size);
    await this.work.run("positiveLinks", this.rows, this.#cost, { masses, baseline, out });
    return total(await this.#readOnce(out));
  }

  /** The graph contracted to k clusters, as a dense k × k matrix. */
  async blockSums(labels: Int32Array, k: number): Promise<Float64Array> {
    return (
      await this.work.run("sumLinksBetween", this.rows, this.#cost, { labels, k, sums: sum(k * k) })
    ).sums;
  }

  /** The objective of this graph under a null model, for `moveNodes` and `objectiveOf`. */
  objective(model: NullModel): Objective {
    return { ...model, offers: (labels, totals) => this.#findOffers(model, labels, totals) };
  }

  async #findOffers(
    { masses, baseline }: NullModel,
    labels: Int32Array,
    totals: Float64Array,
  ): Promise<Offers> {
    const { work, size } = this;
    const k = totals.length;
    const targets = work.table(Int32Array, size);
    const [inside, outside] = [work.table(Float64Array, size), work.table(Float64Array, size)];
    await work.run("offerMoves", this.rows, 2 * this.#cost, {
      labels,
      k,
      masses,
      totals,
      baseline,
      targets,
      inside,
      outside,
      scratch: scratch(8 * k),
    });
    return (this.#offers = {
      targets: await this.#readOnce(targets, this.#offers?.targets),
      inside: await this.#readOnce(inside, this.#offers?.inside),
      outside: await this.#readOnce(outside, this.#offers?.outside),
    });
  }

  /** The passes of this graph under a null model, for `movePieces`. */
  pieceLinks({ masses, baseline }: NullModel): PieceLinks {
    const { work, rows, size } = this;
    return {
      nominate: async (labels, totals, regions) => {
        const k = totals.length;
        const [targets, weights] = [work.table(Int32Array, size), work.table(Float64Array, size)];
        await work.run("nominateClusters", rows, 2 * this.#cost, {
          labels,
          ...(regions && { regions }),
          k,
          masses,
          totals,
          baseline,
          targets,
          weights,
          scratch: scratch(8 * k),
        });
        return { targets: await this.#readOnce(targets), weights: await this.#readOnce(weights) };
      },
      sum: async (pieces, labels, targets) => {
        const [inside, outside] = [work.table(Float64Array, size), work.table(Float64Array, size)];
        await work.run("sumPieceLinks", rows, 2 * this.#cost, {
          pieces,
          labels,
          targets,
          inside,
          outside,
        });
        return { inside: await this.#readOnce(inside), outside: await this.#readOnce(outside) };
      },
    };
  }

  /** The diagonal, up to rounding: each node's links, less those to other nodes. */
  async loops(): Promise<Float64Array> {
    const { size } = this;
    const ones = new Float64Array(size).fill(1);
    const sums = await this.multiply(ones);
    const model = { size, masses: ones, baseline: 0 };
    const { inside } = await this.#findOffers(model, new Int32Array(size), Float64Array.of(size));
    for (let node = 0; node < size; node++) sums[node] = Math.max(0, sums[node] - inside[node]);
    return sums;
  }

  /** How many other nodes each node is linked to. */
  async linkCounts(): Promise<Int32Array> {
    const [groups, counts] = [new Int32Array(this.size), this.work.table(Int32Array, this.size)];
    await this.work.run("confineLinks", this.rows, 2 * this.#cost, { groups, counts });
    return this.#readOnce(counts);
  }

  /** Borůvka's method: in each pass, every set joins another to which it has a link. */
  async #findRoots(
    groups: Int32Array,
    count: number,
    counts: Table<Int32Array>,
  ): Promise<Int32Array> {
    const { work, size } = this;
    if (this.#wholeRoots && keepsComponents(groups, this.#wholeRoots)) return this.#wholeRoots;
    const sets = this.#sets.reset();
    // After this many unions each group is one set, and no further pass is needed.
    let unionsLeft = size - count - countOf(groups, -1);
    for (let unions = 1; ; unionsLeft -= unions) {
      await pace(work.signal);
      const roots = sets.findAll();
      if (unionsLeft === 0 || unions === 0) return roots;
      const out = work.table(Int32Array, size);
      await work.run("outsideNeighbours", this.rows, this.#cost, { counts, roots, out });
      const others = await this.#readOnce(out, this.#others);
      unions = 0;
      await inSlices(size, 4, work.signal, (start, end) => {
        for (let node = start; node < end; node++)
          if (others[node] >= 0 && sets.join(node, others[node])) unions++;
      });
    }
  }

  /**
   * Runs `body` on the subgraphs of `count` groups, none of them empty. `groups` has each node's group,
   * or −1 for none. Calls must not overlap.
   */
  async withSubgraphs<T>(
    groups: Int32Array,
    count: number,
    body: (subgraphs: Subgraphs) => Promise<T> | T,
  ): Promise<T> {
    const { work } = this;
    const tables = {
      counts: work.table(Int32Array, this.size),
      groups: await work.tableOf(groups),
    };
    await work.run("confineLinks", this.rows, 2 * this.#cost, { groups, counts: tables.counts });
    const result = await body({
      roots: await this.#findRoots(groups, count, tables.counts),
      multiply: async (x, wanted) => {
        const out = work.table(Float64Array, this.size);
        await work.run("sumLinks", this.rows, this.#cost, { ...tables, wanted, x, out });
        return this.#readOnce(out, this.#product);
      },
    });
    for (const table of Object.values(tables)) table.release();
    return result;
  }

  /** For each node, the least node of its connected component. The result must not be changed. */
  async roots(): Promise<Int32Array> {
    this.#wholeRoots ??= await this.withSubgraphs(new Int32Array(this.size), 1, ({ roots }) =>
      roots.slice(),
    );
    return this.#wholeRoots;
  }
}
