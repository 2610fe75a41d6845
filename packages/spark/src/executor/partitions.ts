// An executor's partitions. Each lives in a workspace of a local engine, and is only ever a cache.
import { ShoalError } from "@shoal/data";
import { badCell } from "@shoal/data/internal";
import { type LocalEngine, createEngine } from "@shoal/engine";
import { type LocalWorkspace, OPEN, type Rows, withWorkspace } from "@shoal/engine/internal";
import type { Answer, Order, PartitionOrder, TaskOrder } from "../protocol.js";
import { type Outgoing, doublesOf } from "./parcels.js";
import { Missing, Partition } from "./partition.js";

export type Reply = Answer & { readonly parcels?: Outgoing };

/** One memory holds 4 GiB. Later partitions go to a new engine once rows fill this much, to leave room for tables. */
const ROW_BYTES_PER_ENGINE = 2 ** 30;

export class Partitions {
  readonly #open = new Map<string, Partition>();
  readonly #datasets = new Map<string, Rows>();
  /** By a partition's rows, so that all that lines up with them shares their memory. */
  readonly #homes = new Map<string, LocalEngine>();
  #engine: LocalEngine | undefined;
  #lane = 0;
  /** The latest order for each partition. An aborted task's order may still be running when the next comes. */
  readonly #busy = new Map<string, Promise<unknown>>();

  constructor(private readonly threads: number) {}

  #homeOf(rows: string): LocalEngine {
    if (
      !this.#engine ||
      (!this.#homes.has(rows) && this.#engine.usage().usedBytes > ROW_BYTES_PER_ENGINE)
    ) {
      this.#engine = createEngine(this.threads > 1 ? { threads: this.threads } : { inline: true });
    }
    const home = this.#homes.get(rows) ?? this.#engine;
    this.#homes.set(rows, home);
    return home;
  }

  #perform({ task, shared }: TaskOrder, [index, bytes]: Buffer[]): Promise<Reply> {
    const group = { index: index.readInt32LE(), values: doublesOf(bytes), shared };
    return withWorkspace({ engine: this.#homeOf("") }, undefined, async (work) => {
      const { result, parcels = new Map() } = await (work as LocalWorkspace).perform(
        task,
        group,
        this.#lane++,
      );
      return { result, parcels };
    });
  }

  async answer(order: Order, blocks: Buffer[]): Promise<Reply> {
    if ("task" in order) return this.#perform(order, blocks);
    const rows = `${order.total} ${order.first}`;
    const next = (): Promise<Reply> => this.#advance(`${order.call} ${rows}`, rows, order, blocks);
    const answer = (this.#busy.get(rows) ?? Promise.resolve()).then(next, next);
    this.#busy.set(rows, answer);
    return answer;
  }

  async #advance(
    key: string,
    rows: string,
    order: PartitionOrder,
    blocks: Buffer[],
  ): Promise<Reply> {
    const { query, first } = order;
    let partition = this.#open.get(key);
    if (partition && (partition.done !== order.done || query?.do === "close")) {
      this.#open.delete(key);
      await partition.work.close();
      partition = undefined;
    }
    if (query?.do === "close") {
      for (const name of query.drop.map((id) => `${id} ${first}`)) {
        this.#datasets.get(name)?.release();
        this.#datasets.delete(name);
      }
      return { result: undefined };
    }
    if (!partition && order.done > 0) return { missing: true };
    partition ??= new Partition(
      this.#homeOf(rows)[OPEN](undefined) as LocalWorkspace,
      order,
      this.#datasets,
    );
    this.#open.set(key, partition);
    try {
      let result;
      for (const step of order.steps)
        result = await partition.apply(step, (id) => blocks[order.sources.indexOf(id)]);
      partition.done = order.reached;
      return query ? await partition.tell(query) : { result };
    } catch (error) {
      partition.done = NaN;
      if (error instanceof Missing) return { missing: true };
      const isCell =
        error instanceof ShoalError && error.row !== undefined && error.column !== undefined;
      throw isCell ? badCell(error.value, first + (error.row ?? 0), error.column ?? 0) : error;
    }
  }
}
