// The two primitives on Spark. Whatever has few rows, such as a table for each centroid, stays in a local
// workspace on the driver. The rest is cut by row number alone, so rows and their tables line up.
import type { KernelName } from "@shoal/core-wasm";
import type { NumberArray, Points } from "@shoal/data";
import {
  type Adjacency,
  type RowSource,
  type RowStorage,
  concatenate,
  describePoints,
  invalidInput,
  isObject,
} from "@shoal/data/internal";
import {
  type Arguments,
  type ArrayType,
  type Engine,
  HOME,
  type Kept,
  type LocalRows,
  type LocalWorkspace,
  type PassResult,
  type Rows,
  type Table,
  type Task,
  type Workspace,
  keptFrom,
} from "@shoal/engine/internal";
import { deserialize, serialize } from "node:v8";
import { blockOf, joinParts, shapeOf, sliceBlock } from "./blocks.js";
import type { Bridge } from "./bridge.js";
import { type Layout, Ledger, resultOf } from "./ledger.js";
import {
  type Given,
  type PassHost,
  type Sizing,
  kindOf,
  runInPartitions,
  runOnDriver,
} from "./pass.js";
import { type Answer, type Order, sourceOf } from "./protocol.js";
import { RemoteRows, RemoteTable, newId } from "./residents.js";

export interface Cluster {
  readonly engine: Engine;
  readonly bridge: Bridge;
  layoutOf(rows: number): Layout;
}

/** The smallest partition. Fewer rows than two of them stay on the driver. */
export const LEAST_PARTITION = 1024;
const isLarge = (rows: number): boolean => rows >= 2 * LEAST_PARTITION;

/** Inputs of `map` that go in one job. */
const TASKS_PER_JOB = 256;

export class SparkWorkspace implements Workspace {
  readonly signal: AbortSignal;
  readonly #call = newId();
  readonly #ledgers = new Map<number, Ledger>();
  readonly #owned = new Set<RemoteRows>();
  readonly #borrowed: RemoteRows[] = [];

  constructor(
    private readonly cluster: Cluster,
    private readonly driver: LocalWorkspace,
    private readonly labelsPath?: string,
  ) {
    this.signal = driver.signal;
  }

  #ledger(rows: number): Ledger {
    const ledger =
      this.#ledgers.get(rows) ??
      new Ledger(this.cluster.bridge, this.#call, this.cluster.layoutOf(rows), this.signal);
    this.#ledgers.set(rows, ledger);
    return ledger;
  }

  #attach({ id, rows, columns, origin }: RemoteRows): void {
    if (origin === "file")
      this.#ledger(rows).add(() => ({ do: "attach", id, columns }), { file: id });
    else if (origin)
      this.#ledger(rows).add((span) => ({
        do: "attach",
        id,
        columns,
        block: sliceBlock(origin, span),
      }));
  }

  async #measured(rows: RemoteRows): Promise<RemoteRows> {
    rows.magnitude = Math.max(
      ...(await this.#ledger(rows.rows).ask<number>(undefined, {
        withFiles: rows.origin === "file",
      })),
    );
    return rows;
  }

  /** Sends rows to their partitions, which check them. They last as long as this call unless `disown`ed. */
  place(rows: RemoteRows): Promise<RemoteRows> {
    this.#owned.add(rows);
    this.#attach(rows);
    return this.#measured(rows);
  }

  disown(rows: RemoteRows): RemoteRows {
    this.#owned.delete(rows);
    return rows;
  }

  async distribute(source: RowSource): Promise<RemoteRows> {
    return this.place(
      new RemoteRows(
        this.cluster.engine,
        newId(),
        shapeOf(source),
        await blockOf(source, this.signal),
      ),
    );
  }

  #loadSource(source: RowSource, name?: string): Promise<Rows> {
    return isLarge(source.rows) ? this.distribute(source) : this.driver.loadSource(source, name);
  }

  async #onDriver(rows: Rows): Promise<Rows> {
    if (!(rows instanceof RemoteRows)) return rows;
    const parts = await this.#ledger(rows.rows).ask<RowStorage>(() => ({
      do: "export",
      id: rows.id,
    }));
    return this.driver.loadSource(sourceOf(joinParts(rows.shape, parts)));
  }

  async load(points: Points, name = "points"): Promise<Rows> {
    if (!isObject(points) || !(HOME in points))
      return this.#loadSource(describePoints(points, name), name);
    if (!(points instanceof RemoteRows) || points[HOME] !== this.cluster.engine)
      throw invalidInput(`${name}: the Dataset belongs to another engine`, points);
    if (points.released) throw invalidInput(`${name}: the Dataset has been released`, points);
    points.borrowers++;
    this.#borrowed.push(points);
    this.#attach(points);
    return isLarge(points.rows) ? points : this.#onDriver(points);
  }

  async writable(rows: Rows): Promise<Rows> {
    if (!(rows instanceof RemoteRows)) return this.driver.writable(rows);
    if (rows.writable) return rows;
    const copy = Object.assign(new RemoteRows(this.cluster.engine, newId(), rows.shape), {
      magnitude: rows.magnitude,
      writable: true,
    });
    this.#ledger(rows.rows).add(() => ({ do: "copy", id: copy.id, from: rows.id }));
    return this.#freedOnRelease(copy);
  }

  #freedOnRelease(rows: RemoteRows): RemoteRows {
    return Object.assign(rows, {
      free: () => this.#ledger(rows.rows).add(() => ({ do: "release", id: rows.id })),
    });
  }

  loadMatrix({ size, ...storage }: Adjacency): Promise<Rows> {
    if (!isLarge(size)) return this.driver.loadMatrix({ size, ...storage });
    return this.distribute(
      sourceOf({
        rows: size,
        columns: size,
        single: false,
        sparse: true,
        stored: storage.values.length,
        storage,
      }),
    );
  }

  async transposed(rows: Rows): Promise<Rows> {
    const result = (await this.driver.transposed(await this.#onDriver(rows))) as LocalRows;
    return isLarge(result.rows)
      ? this.distribute(sourceOf({ ...shapeOf(result), storage: result.storage }))
      : result;
  }

  async rowsOf(table: Table<Float64Array>): Promise<Rows> {
    if (!(table instanceof RemoteTable)) return this.driver.rowsOf(table);
    const shape = {
      rows: table.rows,
      columns: table.width,
      single: false,
      sparse: false,
      stored: table.rows * table.width,
    };
    const rows = Object.assign(new RemoteRows(this.cluster.engine, newId(), shape), {
      writable: true,
    });
    this.#ledger(table.rows).add(() => ({ do: "rowsOf", id: rows.id, from: table.id }));
    return this.#measured(this.#freedOnRelease(rows));
  }

  async keep(table: Table<Float64Array>): Promise<Kept> {
    return keptFrom(await this.read(table), table.width);
  }

  async recall(kept: Kept): Promise<Table<Float64Array>> {
    return this.tableOf(await kept.values(), kept.width);
  }

  async take(rows: Rows, indices: ArrayLike<number>): Promise<Float64Array> {
    if (!(rows instanceof RemoteRows)) return this.driver.take(rows, indices);
    const { columns, id } = rows;
    const places: number[][] = [];
    const parts = await this.#ledger(rows.rows).ask<Float64Array>(({ first, end }) => {
      const own = Array.from(indices, (_, place) => place).filter(
        (place) => indices[place] >= first && indices[place] < end,
      );
      return own.length > 0 && places.push(own)
        ? { do: "take", id, picks: Int32Array.from(own, (place) => indices[place] - first) }
        : undefined;
    });
    const taken = new Float64Array(indices.length * columns);
    places.forEach((own, part) =>
      own.forEach((place, i) =>
        taken.set(parts[part].subarray(i * columns, (i + 1) * columns), place * columns),
      ),
    );
    return taken;
  }

  #remoteTable<T extends NumberArray>(
    type: ArrayType<T>,
    rows: number,
    width: number,
    values = new type(0),
  ): Table<T> {
    const ledger = this.#ledger(rows);
    const table: RemoteTable<T> = new RemoteTable(type, rows, width, () =>
      ledger.add(() => ({ do: "release", id: table.id })),
    );
    ledger.add(
      ({ first, end }) => ({
        do: "table",
        id: table.id,
        width,
        values: values.subarray(first * width, end * width),
      }),
      { bytes: values.byteLength },
    );
    return table;
  }

  table<T extends NumberArray>(type: ArrayType<T>, rows: number, width = 1): Table<T> {
    return isLarge(rows)
      ? this.#remoteTable(type, rows, width)
      : this.driver.table(type, rows, width);
  }

  async tableOf<T extends NumberArray>(values: T, width = 1): Promise<Table<T>> {
    const rows = values.length / width;
    return isLarge(rows)
      ? this.#remoteTable(values.constructor as ArrayType<T>, rows, width, values.slice() as T)
      : this.driver.tableOf(values, width);
  }

  async read<T extends NumberArray>(table: Table<T>, start = 0, stop = table.rows): Promise<T> {
    if (!(table instanceof RemoteTable)) return this.driver.read(table, start, stop);
    const parts = await this.#ledger(table.rows).ask<T>(({ first, end }) =>
      start < end && stop > first
        ? {
            do: "read",
            id: table.id,
            start: Math.max(start, first) - first,
            end: Math.min(stop, end) - first,
          }
        : undefined,
    );
    return concatenate(table.type as ArrayType<T>, parts);
  }

  async deliver(labels: Table<Int32Array>): Promise<Int32Array> {
    if (this.labelsPath === undefined) return this.read(labels);
    const table =
      labels instanceof RemoteTable
        ? labels
        : this.#remoteTable(Int32Array, labels.rows, 1, await this.read(labels));
    await this.#ledger(labels.rows).write((table as RemoteTable).id, this.labelsPath);
    return new Int32Array(0);
  }

  async run<Kernel extends KernelName, Args extends Arguments<Kernel>>(
    kernel: Kernel,
    over: Rows | number,
    cost: Sizing,
    args: Args,
  ): Promise<PassResult<Args>> {
    const given = args as Given;
    const rows = typeof over === "number" ? over : over.rows;
    const tables = Object.values(given).filter(
      (argument) => kindOf(argument) === "table",
    ) as Table[];
    const host: PassHost = {
      driver: this.driver,
      ledgerOf: (count) => this.#ledger(count),
      read: (table) => this.read(table),
      onDriver: (own) => this.#onDriver(own),
    };
    const linesUp =
      isLarge(rows) &&
      tables.every((table) => table.rows === rows) &&
      (typeof cost === "number" || this.#ledger(rows).layout.size % cost.chunkRows === 0);
    return (await (linesUp
      ? runInPartitions(host, kernel, over, cost, given)
      : runOnDriver(host, kernel, over, cost, given))) as PassResult<Args>;
  }

  async map<Input, Result>(
    task: Task<Input, Result>,
    count: number,
    input: (index: number) => Input | Promise<Input>,
  ): Promise<Result[]> {
    const results: Result[] = [];
    while (results.length < count) {
      const orders: Buffer[] = [];
      for (let index = results.length; index < count && orders.length < TASKS_PER_JOB; index++) {
        orders.push(
          serialize({
            task: { name: task.name, source: task.source },
            input: await input(index),
          } satisfies Order),
        );
      }
      const { blobs } = await this.cluster.bridge.request({ do: "map" }, orders, this.signal);
      results.push(...blobs.map((blob) => resultOf(deserialize(blob) as Answer) as Result));
    }
    return results;
  }

  async close(): Promise<void> {
    await this.driver.close();
    const closings = [...this.#ledgers].map(([rows, ledger]) =>
      ledger.close([...this.#owned].filter((own) => own.rows === rows).map(({ id }) => id)),
    );
    // The caller need not wait for memory to be freed.
    void Promise.all(closings).then(() => this.#borrowed.forEach((rows) => rows.giveBack()));
  }
}
