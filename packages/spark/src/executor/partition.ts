// One call's share of one partition: its rows and tables, in a workspace of a local engine.
import type { NumberArray } from "@shoal/data";
import { type RowStorage, sequence } from "@shoal/data/internal";
import type { ArrayType, LocalRows, LocalWorkspace, Rows, Table } from "@shoal/engine/internal";
import { deserialize, serialize } from "node:v8";
import { denseShape, shapeOf } from "../blocks.js";
import {
  type Block,
  type Dispatch,
  type Measures,
  type PartitionOrder,
  type Query,
  type Step,
  sourceOf,
} from "../protocol.js";
import {
  type Outgoing,
  blockOfTriples,
  doublesOf,
  recordsFor,
  transposedTriples,
  valuesOfRecords,
} from "./parcels.js";

/** A step needs something that is not here. */
export class Missing extends Error {}

/** A source's bytes, if they came with the order. */
type Sources = (id: number) => Buffer | undefined;

type Saved = [id: number, contents: Block | { values: NumberArray; width: number }][];

type StepOf<Kind> = Extract<Step, { do: Kind }>;

function required(bytes: Buffer | undefined): Buffer {
  if (!bytes) throw new Missing();
  return bytes;
}

function copyOf(rows: Rows): RowStorage {
  const { values, indptr, indices } = (rows as LocalRows).storage;
  return { values: values.slice(), indptr: indptr?.slice(), indices: indices?.slice() };
}

export class Partition {
  /** How many of the call's steps it stands at. */
  done = 0;
  readonly #residents = new Map<number, Rows | Table>();
  readonly #attached = new Set<number>();

  /** `datasets` are the executor's rows that outlast calls, by their id and first row. */
  constructor(
    readonly work: LocalWorkspace,
    private readonly place: Pick<PartitionOrder, "index" | "first" | "rows">,
    private readonly datasets: Map<string, Rows>,
  ) {
    this.place = { index: place.index, first: place.first, rows: place.rows };
  }

  #rows(id: number): LocalRows {
    return this.#residents.get(id) as LocalRows;
  }

  #table<T extends NumberArray = Float64Array>(id: number): Table<T> {
    return this.#residents.get(id) as Table<T>;
  }

  #keep(id: number, resident: Rows | Table): Measures | undefined {
    this.#residents.set(id, resident);
    return "magnitude" in resident
      ? { magnitude: resident.magnitude, stored: (resident as LocalRows).stored }
      : undefined;
  }

  async #attach({ id, columns, sparse, block }: StepOf<"attach">, sources: Sources): Promise<Rows> {
    const { work, datasets } = this;
    const { first, rows } = this.place;
    let dataset = datasets.get(`${id} ${first}`);
    if (!dataset) {
      if (!block) {
        const values = doublesOf(required(sources(id)));
        block = sparse
          ? await blockOfTriples(values, first, rows, columns)
          : { ...denseShape(rows, columns), storage: { values } };
      }
      dataset = work.disown(await work.loadSource(sourceOf(block)));
      datasets.set(`${id} ${first}`, dataset);
    }
    this.#attached.add(id);
    return work.load(dataset);
  }

  #receive({ width, contents }: StepOf<"receive">, bytes: Buffer): Promise<Table> {
    const { first, rows } = this.place;
    const values = doublesOf(bytes);
    if (contents === "labels") return this.work.tableOf(Int32Array.from(values));
    return this.work.tableOf(
      contents === "records" ? valuesOfRecords(values, first, rows, width) : values,
      width,
    );
  }

  #run({ kernel, over, cost, chunkRows, args }: StepOf<"run">): Promise<unknown> {
    const { first, rows } = this.place;
    const resolved = Object.entries(args).map(
      ([name, value]) =>
        [name, typeof value === "object" && "id" in value ? this.#table(value.id) : value] as const,
    );
    const sizing = { cost, chunkRows, firstRow: first };
    return this.work.run(
      kernel,
      over === undefined ? rows : this.#rows(over),
      sizing,
      Object.fromEntries(resolved) as never,
    );
  }

  async apply(step: Step, sources: Sources): Promise<unknown> {
    const { work } = this;
    switch (step.do) {
      case "attach":
        return this.#keep(step.id, await this.#attach(step, sources));
      case "receive":
        return this.#keep(step.id, await this.#receive(step, required(sources(step.source))));
      case "table": {
        const { id, values, rows, width } = step;
        const type = values.constructor as ArrayType<NumberArray>;
        return this.#keep(
          id,
          values.length > 0 ? await work.tableOf(values, width) : work.table(type, rows, width),
        );
      }
      case "copy":
        return this.#keep(step.id, await work.writable(this.#rows(step.from)));
      case "rowsOf":
        return this.#keep(step.id, await work.rowsOf(this.#table(step.from)));
      case "release":
        this.#residents.get(step.id)?.release();
        return this.#residents.delete(step.id);
      case "run":
        return this.#run(step);
      case "restore":
        for (const [id, saved] of deserialize(required(sources(step.source))) as Saved)
          this.#keep(
            id,
            await ("storage" in saved
              ? work.loadSource(sourceOf(saved))
              : work.tableOf(saved.values, saved.width)),
          );
        return undefined;
    }
  }

  async #checkpoint(): Promise<Buffer> {
    const saved: Saved = [];
    for (const [id, resident] of this.#residents) {
      if ("kind" in resident)
        saved.push([id, { values: await this.work.read(resident), width: resident.width }]);
      else if (!this.#attached.has(id))
        saved.push([id, { ...shapeOf(resident as LocalRows), storage: copyOf(resident) }]);
    }
    return serialize(saved);
  }

  async #dispatch(query: Dispatch): Promise<Outgoing> {
    const { work } = this;
    const { index, first, rows } = this.place;
    const toItself = (values: NumberArray): Outgoing => new Map([[index, values]]);
    switch (query.do) {
      case "checkpoint":
        return toItself(await this.#checkpoint());
      case "pack": {
        const table = this.#table(query.id);
        return toItself(
          await (table.kind === "table"
            ? work.read(table)
            : work.take(this.#rows(query.id), sequence(rows))),
        );
      }
      case "print": {
        const labels = await work.read(this.#table<Int32Array>(query.id));
        return toItself(
          Buffer.from(Array.from(labels, (label, row) => `${first + row + 1},${label}`).join("\n")),
        );
      }
      case "send": {
        const table = this.#table(query.id);
        return recordsFor(
          await work.read(table),
          table.width,
          query.picks,
          query.targets,
          query.size,
        );
      }
      case "transpose":
        return transposedTriples(this.#rows(query.id), first, query.size);
    }
  }

  async tell(
    query: Exclude<Query, { do: "close" }>,
  ): Promise<{ result: unknown; parcels?: Outgoing }> {
    switch (query.do) {
      case "read":
        return { result: await this.work.read(this.#table(query.id), query.start, query.end) };
      case "take":
        return { result: await this.work.take(this.#rows(query.id), query.picks) };
      case "export":
        return { result: copyOf(this.#rows(query.id)) };
      default:
        return { result: undefined, parcels: await this.#dispatch(query) };
    }
  }
}
