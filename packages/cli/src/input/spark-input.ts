// Input that Spark reads, and that never passes through this process.
import type { Dataset, GraphDataset } from "@shoal/data";
import type { SparkEngine } from "@shoal/spark";
import { statSync } from "node:fs";
import { basename } from "node:path";
import { type Part, UsageError } from "../command.js";
import { flagFor } from "../errors.js";
import type { Flags } from "../flags.js";
import { requireSameColumns } from "./files.js";
import type { InputNotes, Parts } from "./input.js";

/** Flags that need the rows themselves. */
const LOCAL_ONLY: (keyof Flags)[] = [
  ...(["id", "truth", "scale", "missing", "text", "time", "window", "batch", "report"] as const),
  ...(["encoding", "delimiter", "decimal", "header"] as const),
];

const isUrl = (path: string): boolean => /^[a-z][a-z\d+.-]+:\/\//i.test(path);

/**
 * Spark reads URLs and folders. A plain file may be on this machine alone, so it is read here, unless
 * the executors are to write the labels too.
 */
export function isReadBySpark(paths: readonly string[], flags: Flags): boolean {
  const isShared = (path: string): boolean =>
    isUrl(path) || statSync(path, { throwIfNoEntry: false })?.isDirectory() === true;
  if (flags.spark === undefined) {
    if (flags.labelsTo !== undefined) throw new UsageError("--labels-to needs --spark");
    return false;
  }
  if (flags.labelsTo === undefined && !paths.some(isShared)) return false;
  const stray = LOCAL_ONLY.find((name) => flags[name] !== undefined);
  if (stray) throw new UsageError(`${flagFor(stray)} cannot be used on input that Spark reads`);
  if (paths.includes("-")) throw new UsageError("Spark cannot read standard input");
  if (flags.format !== undefined && flags.format !== "csv" && flags.format !== "parquet")
    throw new UsageError(`Spark reads csv or parquet, not ${flags.format}`);
  return true;
}

/** Each path is one part, however many files it holds. */
export class SparkInput implements Parts {
  readonly files = {};

  constructor(
    private readonly engine: SparkEngine,
    private readonly paths: readonly string[],
    private readonly flags: Flags,
    private readonly signal: AbortSignal | undefined,
    readonly notes: InputNotes = {},
  ) {
    if (notes.scale)
      throw new UsageError(
        "the saved model scales its input, which cannot be done where Spark reads it",
      );
    notes.scale = false;
  }

  async #read(file: string): Promise<Part & { readonly resident: Dataset | GraphDataset }> {
    const { engine, flags, signal } = this;
    const options = {
      columns: flags.columns,
      format: flags.format as "csv" | "parquet" | undefined,
      signal,
    };
    if (flags.edges) {
      const graph = await engine.readEdges(file, options);
      return { file, size: graph.ids.length, resident: graph };
    }
    const dataset = await engine.read(file, options);
    const columns = dataset.names;
    requireSameColumns({ file, columns }, (this.notes.columns ??= columns), "the model");
    return { file, size: dataset.rows, resident: dataset, columns };
  }

  whole(): Promise<Part> {
    if (this.paths.length > 1)
      throw new UsageError("Spark reads one path here: put the files in one folder");
    return this.#read(this.paths[0]);
  }

  /** A part is released when the next is asked for. The last lasts as long as the engine. */
  async *steps(): AsyncGenerator<Part, void> {
    for (const [place, file] of this.paths.entries()) {
      const part = await this.#read(file);
      yield { ...part, time: basename(file) };
      if (place + 1 < this.paths.length) part.resident.release();
    }
  }

  async *stream(_: number, skipped: number): AsyncGenerator<Part, void> {
    for await (const part of this.steps()) if ((skipped -= part.size) < 0) yield part;
  }
}
