// An executor's partitions. Each lives in a workspace of a local engine, and is only ever a cache.
import type { NumberArray } from "@shoal/data";
import { ShoalError } from "@shoal/data";
import { badCell } from "@shoal/data/internal";
import { type LocalEngine, createEngine } from "@shoal/engine";
import {
  type ArrayType,
  type LocalRows,
  type LocalWorkspace,
  OPEN,
  type Rows,
  type Table,
  withWorkspace,
} from "@shoal/engine/internal";
import {
  type Answer,
  type Order,
  type PartitionOrder,
  type Query,
  type Step,
  sourceOf,
} from "../protocol.js";

/** One memory holds 4 GiB. Later partitions go to a new engine once rows fill this much, to leave room for tables. */
const ROW_BYTES_PER_ENGINE = 2 ** 30;

interface Partition {
  readonly work: LocalWorkspace;
  readonly residents: Map<number, Rows | Table>;
  done: number;
}

class Missing extends Error {}

export class Partitions {
  readonly #open = new Map<string, Partition>();
  readonly #datasets = new Map<string, Rows>();
  /** By a partition's rows, so that all that lines up with them shares their memory. */
  readonly #homes = new Map<string, LocalEngine>();
  #engine: LocalEngine | undefined;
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

  async answer(order: Order, blocks: Buffer[]): Promise<Answer> {
    if ("task" in order)
      return {
        result: (
          await withWorkspace({ engine: this.#homeOf("") }, undefined, (work) =>
            work.map(order.task, 1, () => order.input),
          )
        )[0],
      };
    const rows = `${order.total} ${order.first}`;
    const next = (): Promise<Answer> => this.#advance(`${order.call} ${rows}`, rows, order, blocks);
    const answer = (this.#busy.get(rows) ?? Promise.resolve()).then(next, next);
    this.#busy.set(rows, answer);
    return answer;
  }

  async #advance(
    key: string,
    rows: string,
    order: PartitionOrder,
    blocks: Buffer[],
  ): Promise<Answer> {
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
    partition ??= {
      work: this.#homeOf(rows)[OPEN](undefined) as LocalWorkspace,
      residents: new Map(),
      done: 0,
    };
    this.#open.set(key, partition);
    try {
      let result;
      for (const step of order.steps) {
        partition.done++;
        result = await this.#apply(partition, step, order, blocks);
      }
      return { result: query ? await this.#tell(partition, query, order) : result };
    } catch (error) {
      partition.done = NaN;
      if (error instanceof Missing) return { missing: true };
      const isCell =
        error instanceof ShoalError && error.row !== undefined && error.column !== undefined;
      throw isCell ? badCell(error.value, first + (error.row ?? 0), error.column ?? 0) : error;
    }
  }

  async #apply(
    { work, residents }: Partition,
    step: Step,
    { first, rows, sources }: PartitionOrder,
    blocks: Buffer[],
  ): Promise<unknown> {
    const keep = (id: number, resident: Rows | Table): number | undefined => {
      residents.set(id, resident);
      return "magnitude" in resident ? resident.magnitude : undefined;
    };
    switch (step.do) {
      case "attach": {
        const { id, columns, block } = step;
        let dataset = this.#datasets.get(`${id} ${first}`);
        if (!dataset) {
          const bytes = blocks[sources.indexOf(id)] as Buffer | undefined;
          if (!block && !bytes) throw new Missing();
          const data = new Float64Array(bytes?.buffer ?? new ArrayBuffer(0));
          dataset = work.disown(
            await (block ? work.loadSource(sourceOf(block)) : work.load({ data, rows, columns })),
          );
          this.#datasets.set(`${id} ${first}`, dataset);
        }
        return keep(id, await work.load(dataset));
      }
      case "table": {
        const { id, values, width } = step;
        return keep(
          id,
          values.length > 0
            ? await work.tableOf(values, width)
            : work.table(values.constructor as ArrayType<NumberArray>, rows, width),
        );
      }
      case "copy":
        return keep(step.id, await work.writable(residents.get(step.from) as Rows));
      case "rowsOf":
        return keep(step.id, await work.rowsOf(residents.get(step.from) as Table<Float64Array>));
      case "release":
        residents.get(step.id)?.release();
        return residents.delete(step.id);
      case "run": {
        const { kernel, over, cost, chunkRows } = step;
        const args = Object.entries(step.args).map(
          ([name, value]) =>
            [
              name,
              typeof value === "object" && "id" in value ? residents.get(value.id) : value,
            ] as const,
        );
        const sizing = { cost, chunkRows, firstRow: first };
        return work.run(
          kernel,
          over === undefined ? rows : (residents.get(over) as Rows),
          sizing,
          Object.fromEntries(args) as never,
        );
      }
    }
  }

  async #tell(
    { work, residents }: Partition,
    query: Exclude<Query, { do: "close" }>,
    { first }: PartitionOrder,
  ): Promise<unknown> {
    const resident = residents.get(query.id);
    switch (query.do) {
      case "read":
        return work.read(resident as Table, query.start, query.end);
      case "take":
        return work.take(resident as Rows, query.picks);
      case "print":
        return Array.from(
          await work.read(resident as Table),
          (label, row) => `${first + row + 1},${label}`,
        ).join("\n");
      case "export": {
        const { values, indptr, indices } = (resident as LocalRows).storage;
        return { values: values.slice(), indptr: indptr?.slice(), indices: indices?.slice() };
      }
    }
  }
}
