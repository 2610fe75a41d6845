// Files that Spark reads into partitions.
import { type Dataset, type GraphDataset, ShoalError } from "@shoal/data";
import {
  type Adjacency,
  MATRIX,
  type ResidentGraph,
  check,
  checkOptions,
  invalidInput,
  invalidOption,
  oneOf,
  optional,
} from "@shoal/data/internal";
import { HOME, runSchema, withWorkspace } from "@shoal/engine/internal";
import { denseShape, sparseShape } from "./blocks.js";
import type { Cluster } from "./call.js";
import { datasetOf } from "./dataset.js";
import type { Shape } from "./protocol.js";
import { RemoteRows, newId } from "./residents.js";
import type { SparkWorkspace } from "./workspace.js";

export interface ReadOptions {
  /** Names. For rows, by default those that hold numbers. For edges: a source, a target and perhaps a weight. */
  readonly columns?: readonly string[];
  /** Default: Parquet if the path ends in .parquet, else CSV with a header. */
  readonly format?: "csv" | "parquet";
  readonly signal?: AbortSignal;
}

export interface FileDataset extends Dataset {
  readonly names: readonly string[];
}

export const text = check<string>("a string", (value) => typeof value === "string" && value !== "");

const readSchema = {
  columns: optional(
    check<readonly string[]>(
      "an array of names",
      (value) => Array.isArray(value) && value.every((name) => typeof name === "string"),
    ),
  ),
  format: optional(oneOf("csv", "parquet")),
  signal: runSchema.signal,
};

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

/** Has Spark count the rows or nodes, cut them into partitions, and hand those to the executors' Node processes. */
async function load(
  cluster: Cluster,
  edges: boolean,
  path: string,
  options: ReadOptions | undefined,
  shapeOf: (rows: number, names: string[]) => Shape,
): Promise<{ rows: RemoteRows; names: string[] }> {
  const { bridge } = cluster;
  text(path, "path");
  const {
    columns,
    format = /\.parquet\/?$/i.test(path) ? "parquet" : "csv",
    signal,
  } = checkOptions(readSchema, options);
  if (edges && columns && columns.length !== 2 && columns.length !== 3)
    throw invalidOption("columns", "a source, a target and perhaps a weight", columns);
  const source = newId();
  let names: string[] = [];
  try {
    const opened = await bridge
      .request<{ rows: number; names: string[] }>(
        { do: "open", edges, source, path, format, columns },
        [],
        signal,
      )
      .catch((error: unknown) => {
        throw error instanceof ShoalError && error.code === "SPARK_FAILED"
          ? invalidInput(`${path}: ${error.message}`, path)
          : error;
      });
    const { rows } = opened.result;
    names = opened.result.names;
    if (rows === 0) throw invalidInput(`${path}: there are no rows`, 0);
    if (rows >= 2 ** 31)
      throw new ShoalError(
        "LIMIT_EXCEEDED",
        `${path} has ${rows} rows, but row numbers end at 2,147,483,647`,
        { value: rows },
      );
    const { size, spans } = cluster.layoutOf(rows);
    await bridge.request({ do: "partition", source, size, count: spans.length }, [], signal);
    const remote = new RemoteRows(cluster.engine, source, shapeOf(rows, names), "spark");
    return { rows: await datasetOf(cluster, signal, (work) => work.call.place(remote)), names };
  } catch (error) {
    bridge.forget(source);
    throw edges ? error : inFile(error, path, names);
  }
}

export async function readRows(
  cluster: Cluster,
  path: string,
  options?: ReadOptions,
): Promise<FileDataset> {
  const { rows, names } = await load(cluster, false, path, options, (count, { length }) =>
    denseShape(count, length),
  );
  return Object.assign(rows, { names });
}

export async function readEdges(
  cluster: Cluster,
  path: string,
  options?: ReadOptions,
): Promise<GraphDataset> {
  const { rows, names } = await load(cluster, true, path, options, (nodes) =>
    sparseShape(nodes, nodes),
  );
  const fetch = (signal: AbortSignal | undefined): Promise<Adjacency> =>
    withWorkspace({ signal }, rows, async (work) => {
      await work.load(rows, "the graph");
      return {
        size: rows.rows,
        ...(await (work as SparkWorkspace).call.fetch(rows)).storage,
      } as Adjacency;
    });
  const graph: ResidentGraph = {
    ids: names,
    release: () => rows.release(),
    [MATRIX]: { rows, fetch },
  };
  return Object.assign(graph, { [HOME]: cluster.engine });
}
