import { type Dataset, type Points, ShoalError } from "@shoal/data";
import {
  check,
  checkOptions,
  describePoints,
  integer,
  invalidInput,
  isObject,
  oneOf,
  optional,
} from "@shoal/data/internal";
import { type Engine, createEngine } from "@shoal/engine";
import { type LocalWorkspace, OPEN, runSchema } from "@shoal/engine/internal";
import { join } from "node:path";
import { Bridge } from "./bridge.js";
import { type Layout, Ledger } from "./ledger.js";
import { RemoteRows, newId } from "./residents.js";
import { type Cluster, LEAST_PARTITION, SparkWorkspace } from "./workspace.js";

export interface SparkOptions {
  /** As spark-submit takes it, such as "local[4]", "spark://host:7077" or "yarn". */
  readonly master: string;
  /** Spark properties. */
  readonly conf?: Readonly<Record<string, string | number | boolean>>;
  /** Default: the one under SPARK_HOME, else on the PATH. */
  readonly sparkSubmit?: string;
  /** The most rows in a partition, rounded down to a power of 2. Lower it for wide rows. Default 524,288. */
  readonly partitionRows?: number;
  /** Stops the wait for Spark to start and to offer an executor. */
  readonly signal?: AbortSignal;
}

export interface ReadOptions {
  /** Names. Default: the columns that hold numbers. */
  readonly columns?: readonly string[];
  /** Default: Parquet if the path ends in .parquet, else CSV with a header. */
  readonly format?: "csv" | "parquet";
  readonly signal?: AbortSignal;
}

export interface SparkEngine extends Engine {
  /** Has Spark read a file or folder into partitions. The rows never pass through the driver. */
  read(
    path: string,
    options?: ReadOptions,
  ): Promise<Dataset & { readonly names: readonly string[] }>;
  /** This engine, but the executors write a result's labels to a new folder, and its `labels` is empty. */
  writingLabelsTo(path: string): Engine;
}

const text = check<string>("a string", (value) => typeof value === "string" && value !== "");
const { signal } = runSchema;

const schema = {
  master: text,
  conf: optional(check<NonNullable<SparkOptions["conf"]>>("an object", isObject), {}),
  sparkSubmit: optional(text),
  partitionRows: optional(integer(LEAST_PARTITION), 2 ** 19),
  signal,
};

const readSchema = {
  columns: optional(
    check<readonly string[]>(
      "an array of names",
      (value) => Array.isArray(value) && value.every((name) => typeof name === "string"),
    ),
  ),
  format: optional(oneOf("csv", "parquet")),
  signal,
};

function layoutOf(rows: number, cores: number, mostRows: number): Layout {
  const size = Math.max(
    LEAST_PARTITION,
    2 ** Math.min(Math.ceil(Math.log2(rows / cores)), Math.floor(Math.log2(mostRows))),
  );
  return {
    size,
    spans: Array.from({ length: Math.ceil(rows / size) }, (_, i) => ({
      first: i * size,
      end: Math.min(rows, (i + 1) * size),
    })),
  };
}

/** Tells of a bad cell in terms of the file. Rows count from 1, after the header. */
function inFile(error: unknown, path: string, names: readonly string[]): unknown {
  if (!(error instanceof ShoalError) || error.row === undefined || error.column === undefined)
    return error;
  const { row, column, value } = error;
  return invalidInput(
    `${path}, row ${row + 1}, column "${names[column]}": the value is missing or not a finite number`,
    value,
    { row, column },
  );
}

/**
 * An engine that runs the algorithms on Apache Spark. It holds the process open until it is closed.
 *
 * @example
 * const engine = await createSparkEngine({ master: "local[2]" });
 * const { centroids } = await kmeans(await engine.read("points.parquet"), { k: 50 });
 * await engine.close();
 */
export async function createSparkEngine(options: SparkOptions): Promise<SparkEngine> {
  const { master, conf, partitionRows, ...settings } = checkOptions(schema, options);
  const home = process.env.SPARK_HOME;
  const bridge = await Bridge.start(
    master,
    conf,
    settings.sparkSubmit ?? (home ? join(home, "bin", "spark-submit") : "spark-submit"),
  );
  const { result: cores } = await bridge
    .request<number>({ do: "hello" }, [], settings.signal)
    .catch(async (error: unknown) => {
      await bridge.close();
      throw error;
    });
  const driver = createEngine();
  const open = (own: AbortSignal | undefined, labelsPath?: string): SparkWorkspace =>
    new SparkWorkspace(cluster, driver[OPEN](own) as LocalWorkspace, labelsPath);

  async function resident(
    own: AbortSignal | undefined,
    place: (work: SparkWorkspace) => Promise<RemoteRows>,
  ): Promise<RemoteRows> {
    const work = open(own);
    try {
      const rows = work.disown(await place(work));
      rows.free = () => {
        void new Ledger(bridge, newId(), cluster.layoutOf(rows.rows), undefined).close([rows.id]);
        bridge.request({ do: "forget", file: rows.id }).catch(() => {});
      };
      return rows;
    } finally {
      await work.close();
    }
  }

  const engine: SparkEngine = {
    [OPEN]: (own) => open(own),
    writingLabelsTo: (path) => ({ ...engine, [OPEN]: (own) => open(own, text(path, "path")) }),

    async dataset(points: Points, given?: { signal?: AbortSignal }): Promise<Dataset> {
      return resident(checkOptions({ signal }, given).signal, (work) =>
        work.distribute(describePoints(points, "points")),
      );
    },

    async read(path, given) {
      const {
        columns,
        format = /\.parquet\/?$/i.test(path) ? "parquet" : "csv",
        signal: own,
      } = checkOptions(readSchema, given);
      const file = newId();
      const { result } = await bridge
        .request<{ rows: number; names: string[] }>(
          { do: "open", file, path: text(path, "path"), format, columns },
          [],
          own,
        )
        .catch((error: unknown) => {
          throw error instanceof ShoalError && error.code === "SPARK_FAILED"
            ? invalidInput(`${path}: ${error.message}`, path)
            : error;
        });
      const { rows, names } = result;
      if (rows === 0) throw invalidInput(`${path}: there are no rows`, 0);
      if (rows >= 2 ** 31)
        throw new ShoalError(
          "LIMIT_EXCEEDED",
          `${path} has ${rows} rows, but row numbers end at 2,147,483,647`,
          { value: rows },
        );
      const { size, spans } = cluster.layoutOf(rows);
      await bridge.request({ do: "partition", file, size, count: spans.length }, [], own);
      const shape = {
        rows,
        columns: names.length,
        single: false,
        sparse: false,
        stored: rows * names.length,
      };
      const dataset = await resident(own, (work) =>
        work.place(new RemoteRows(engine, file, shape, "file")),
      ).catch((error: unknown) => {
        throw inFile(error, path, names);
      });
      return Object.assign(dataset, { names });
    },

    async close(): Promise<void> {
      await Promise.all([driver.close(), bridge.close()]);
    },
  };
  const cluster: Cluster = {
    engine,
    bridge,
    layoutOf: (rows) => layoutOf(rows, cores, partitionRows),
  };
  return engine;
}
