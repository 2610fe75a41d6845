// Opens the input files as one stream of rows.
import type { FormatOptions, Source, TableBlock, TableLayout, TableOptions } from "@shoal/io";
import {
  badData,
  edgeTableOf,
  foldName,
  listNames,
  lookUpColumn,
  openRecords,
  tableOf,
} from "@shoal/io/internal";
import { existsSync } from "node:fs";
import type { Flags } from "../flags.js";
import { TruthFile } from "./truth.js";

export interface Listeners {
  readonly onNote: (note: string) => void;
  readonly onRead?: (bytes: number) => void;
}

export interface OpenFile {
  readonly layout: TableLayout;
  readonly blocks: AsyncIterable<TableBlock>;
}

function formatOptions(flags: Flags, listeners: Listeners): FormatOptions {
  const { format, encoding, delimiter, decimal, header } = flags;
  return { format, encoding, delimiter, decimal, header, ...listeners };
}

export function requireSameColumns(
  found: Pick<TableLayout, "file" | "columns">,
  expected: readonly string[],
  whose: string,
): void {
  if (found.columns.map(foldName).join("\n") === expected.map(foldName).join("\n")) return;
  const problem = `its features are ${listNames(found.columns)}, but those of ${whose} are ${listNames(expected)}; choose with --columns`;
  throw badData({ file: found.file }, problem);
}

/** The files of one run. They must all have the features of the first. */
export class InputFiles {
  first: TableLayout | undefined;
  truthFile: TruthFile | undefined;

  constructor(
    private readonly paths: readonly Source[],
    private readonly flags: Flags,
    private readonly listeners: Listeners,
  ) {}

  async *open(keepSparse: boolean): AsyncGenerator<OpenFile> {
    const { flags, listeners } = this;
    for (const path of this.paths) {
      const records = await openRecords(path, formatOptions(flags, listeners));
      let { truth } = flags;
      if (
        truth !== undefined &&
        (flags.edges || (lookUpColumn(records, truth, "truth") === undefined && existsSync(truth)))
      ) {
        this.truthFile ??= await TruthFile.read(truth, { onNote: listeners.onNote });
        truth = undefined;
      }
      const options: TableOptions = {
        columns: flags.text === undefined ? flags.columns : [],
        labels: { id: flags.id, text: flags.text, truth },
        required: ["id"],
        keepSparse,
        time: flags.time,
        dateOrder: flags.dateOrder,
        missing: flags.missing === "mean" ? "keep" : flags.missing,
        onNote: listeners.onNote,
      };
      const { blocks, ...layout } = await (flags.edges
        ? edgeTableOf(records, options)
        : tableOf(records, options));
      this.first ??= layout;
      requireSameColumns(layout, this.first.columns, this.first.file);
      yield { layout, blocks };
    }
  }
}
