// A sparse symmetric matrix that stays in the engine. Only vectors of node length go in and come out.
import type { NumberArray } from "@shoal/data";
import { type Rows, type Table, type Workspace, scratch, sum } from "@shoal/engine/internal";
import { DisjointSets } from "@shoal/graph/internal";
import { total } from "@shoal/linalg/internal";
import type { Nodes, Offers } from "./dependence.js";
import type { Confined } from "./lockstep.js";

function countOf(values: Int32Array, value: number): number {
  let count = 0;
  for (let i = 0; i < values.length; i++) count += Number(values[i] === value);
  return count;
}

/** Joins each node with its other, unless that is −1. Says how many sets fewer there are. */
function joinEach(sets: DisjointSets, others: Int32Array): number {
  let joined = 0;
  for (let node = 0; node < others.length; node++)
    if (others[node] >= 0 && sets.join(node, others[node])) joined++;
  return joined;
}

export class Links {
  readonly size: number;
  /** A link's entry is found at a random place, which takes as long as several multiply-adds. */
  readonly #cost: number;
  readonly #product: Float64Array;
  readonly #sets: DisjointSets;
  readonly #others: Int32Array;
  #offers: Offers | undefined;

  /** The rows are f64, and may be rewritten. */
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

  async times(
    x: Float64Array,
    confinement?: object,
    product?: Float64Array,
  ): Promise<Float64Array> {
    const out = this.work.table(Float64Array, this.size);
    await this.work.run("sumLinks", this.rows, this.#cost, { ...confinement, x, out });
    return this.#readOnce(out, product);
  }

  /** Turns A into sym(diag(left)·A·diag(right)). */
  async weigh(left: Float64Array, right: Float64Array): Promise<void> {
    await this.work.run("weighLinks", this.rows, this.#cost, { left, right });
  }

  /** The sum of the positive entries of the matrix less baseline·mᵢ·mⱼ. */
  async positiveSum({ masses, baseline }: Nodes): Promise<number> {
    const out = this.work.table(Float64Array, this.size);
    await this.work.run("positiveLinks", this.rows, this.#cost, { masses, baseline, out });
    return total(await this.#readOnce(out));
  }

  async blockSums(labels: Int32Array, k: number): Promise<Float64Array> {
    return (
      await this.work.run("sumLinksBetween", this.rows, this.#cost, { labels, k, sums: sum(k * k) })
    ).sums;
  }

  async offers(
    { masses, baseline }: Nodes,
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

  /** Borůvka's method: in each pass, every component so far joins another that it has a link to. */
  async #roots(groups: Int32Array, count: number, counts: Table<Int32Array>): Promise<Int32Array> {
    const { work, size } = this;
    const [sets, others] = [this.#sets.reset(), this.#others];
    // Once each group is one set, there is nothing more to find.
    let spare = groups.length - count - countOf(groups, -1);
    for (let joined = 1; ; spare -= joined) {
      const roots = sets.findAll();
      if (spare === 0 || joined === 0) return roots;
      const out = work.table(Int32Array, size);
      await work.run("outsideNeighbours", this.rows, this.#cost, { counts, roots, out });
      joined = joinEach(sets, await this.#readOnce(out, others));
    }
  }

  /** Runs `body` on the links within each of `count` groups. `groups` has each node's, or −1. */
  async confined<T>(
    groups: Int32Array,
    count: number,
    body: (confined: Required<Confined>) => Promise<T> | T,
  ): Promise<T> {
    const { work } = this;
    const tables = {
      counts: work.table(Int32Array, this.size),
      groups: await work.tableOf(groups),
    };
    await work.run("confineLinks", this.rows, 2 * this.#cost, { groups, counts: tables.counts });
    const result = await body({
      roots: await this.#roots(groups, count, tables.counts),
      multiply: (x, wanted) => this.times(x, { ...tables, wanted }, this.#product),
    });
    for (const table of Object.values(tables)) table.release();
    return result;
  }

  countComponents(): Promise<number> {
    return this.confined(new Int32Array(this.size), 1, ({ roots }) =>
      roots.reduce((count, root, node) => count + Number(root === node), 0),
    );
  }
}
