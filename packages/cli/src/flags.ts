import { FORMATS, type TableOptions } from "@shoal/io";
import { InvalidArgumentError, Option } from "commander";
import { DEFAULT_MODEL } from "./input/embedding.js";

function toNumber(text: string): number {
  if (text.trim() === "" || !Number.isFinite(Number(text)))
    throw new InvalidArgumentError("It must be a number.");
  return Number(text);
}

export function numberFlag(flags: string, description: string): Option {
  return new Option(flags, description).argParser(toNumber);
}

export function countFlag(flags: string, description: string): Option {
  return new Option(flags, description).argParser((text) => {
    if (Number.isInteger(toNumber(text)) && Number(text) >= 1) return Number(text);
    throw new InvalidArgumentError("It must be a whole number of at least 1.");
  });
}

export function choiceFlag(flags: string, description: string, choices: string[]): Option {
  return new Option(flags, description).choices(choices);
}

export const clusterCountFlag = (): Option => countFlag("-k, --k <n>", "number of clusters");

export function iterationFlags(): Option[] {
  return [
    countFlag("--restarts <n>", "seedings to try (default: up to 10 on small data)"),
    countFlag("--max-iterations <n>", "most iterations (default: 300)"),
    numberFlag("--tolerance <x>", "stop when centroids move less than this (default: 0.0001)"),
  ];
}

/** The flags that are not an algorithm's own. */
export interface Flags extends Pick<
  TableOptions,
  "format" | "encoding" | "delimiter" | "decimal" | "header" | "sheet" | "array" | "dateOrder"
> {
  readonly columns?: string[];
  readonly id?: string;
  readonly edges?: boolean;
  readonly text?: string;
  readonly embed?: string | true;
  readonly stem?: boolean;
  readonly stopWords?: string[];
  readonly minDocuments?: number;
  readonly maxTerms?: number;
  readonly truth?: string;
  readonly unscored?: string[];
  readonly scale?: boolean;
  readonly missing?: "stop" | "drop" | "mean";
  readonly time?: string;
  readonly window?: string;
  readonly batch?: number;
  readonly state?: string;
  readonly json?: boolean;
  readonly summary?: boolean;
  readonly keep?: boolean;
  readonly out?: string;
  readonly report?: string;
  readonly quiet?: boolean;
  readonly seed?: number;
  readonly threads?: number;
  readonly spark?: string;
  readonly sparkConf?: Record<string, string>;
  readonly labelsTo?: string;
}

const DELIMITERS: Record<string, string> = { tab: "\t", "\\t": "\t", space: " " };

function toDelimiter(text: string): string {
  const delimiter = Object.hasOwn(DELIMITERS, text) ? DELIMITERS[text] : text;
  if (delimiter.length === 1 && !/["\r\n]/.test(delimiter)) return delimiter;
  throw new InvalidArgumentError('It must be one character, "tab" or "space".');
}

export function inputFlags({ takesEdges }: { takesEdges?: boolean }): Option[] {
  const edges = new Option(
    "--edges",
    "the file is an edge list; --columns then gives source,target[,weight]",
  );
  return [
    ...(takesEdges ? [edges.conflicts(["id", "scale"])] : []),
    new Option(
      "--columns <a,b>",
      "features by name, position or range (default: the numeric columns)",
    ).argParser((text, earlier: string[] = []) => [
      ...earlier,
      ...text.split(",").map((name) => name.trim()),
    ]),
    new Option("--id <column>", "the column that names each object"),
    new Option(
      "--truth <column-or-file>",
      "known labels, or a node attribute: print quality measures",
    ),
    new Option("--unscored <a,b>", "known labels to leave out of the measures").argParser((text) =>
      text.split(","),
    ),
    new Option("--scale", "standardise the features"),
    choiceFlag("--missing <rule>", "for rows that lack a value (default: stop)", [
      "stop",
      "drop",
      "mean",
    ]),
  ];
}

export function textFlags({ takesText }: { takesText?: boolean }): Option[] {
  const how = takesText ? "by TF-IDF unless --embed is given" : "with --embed";
  const vocabulary = [
    countFlag(
      "--min-documents <n>",
      "fewest documents that a term must be in (default: 2, or 1 under 50 documents)",
    ),
    countFlag("--max-terms <n>", "most terms to keep"),
  ];
  return [
    new Option("--text <column>", `cluster the documents in this column, ${how}`).conflicts([
      "columns",
      "edges",
      "scale",
    ]),
    new Option(
      "--embed [model]",
      `embed them with a language model: a name or a folder (default: ${DEFAULT_MODEL})`,
    ),
    new Option("--stem", "cut English words to their stems"),
    new Option(
      "--stop-words <a,b>",
      "words to leave out: english (the default), none, or a list",
    ).argParser((text) => text.split(",")),
    ...(takesText ? vocabulary : []),
  ];
}

export function timeFlags(): Option[] {
  return [
    new Option(
      "--time <column>",
      "one step for each value of this column (default: one for each file)",
    ),
    new Option("--window <span>", "with --time: one step for each span, such as 3600 or 1h"),
    countFlag("--batch <n>", "one step for every n rows"),
    choiceFlag("--date-order <order>", "how to read 01/02/2024", ["dmy", "mdy", "ymd"]),
    new Option(
      "--state <file>",
      "continue from this saved model if it exists, and save back to it",
    ),
  ];
}

export function formatFlags(): Option[] {
  return [
    choiceFlag("--format <name>", "the file's format", [...FORMATS]),
    new Option("--encoding <name>", "the text's encoding, such as utf-8 or windows-1250"),
    new Option("--delimiter <mark>", 'one character, "tab" or "space"').argParser(toDelimiter),
    choiceFlag("--decimal <mark>", "the decimal mark", [".", ","]),
    new Option("--header", "the first row names the columns"),
    new Option("--no-header", "the first row is data"),
    new Option(
      "--sheet <name>",
      "a workbook's sheet, by name or position (default: the first with a table)",
    ),
    new Option("--array <name>", "the array of an .npz file that holds the features"),
  ];
}

export function outputFlags(): Option[] {
  return [
    new Option("--json", "print the full result as JSON"),
    new Option("--summary", "print a readable account of the clusters").conflicts("json"),
    new Option("--keep", "write the input's own columns, with the cluster added").conflicts([
      "json",
      "summary",
    ]),
    new Option(
      "--out <file>",
      "write to a file instead of standard output; as Parquet if it ends in .parquet",
    ),
    new Option("--report <file.html>", "also write a page with pictures of the result"),
    new Option("--quiet", "print no summary or progress on standard error"),
  ];
}

function addProperty(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, name, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (name) return { ...earlier, [name]: value };
  throw new InvalidArgumentError("It must be a name, = and a value.");
}

export function runFlags({ kind }: { kind: string }): Option[] {
  const labelsTo = new Option(
    "--labels-to <folder>",
    "with --spark: the executors read the input, and write the labels to this new folder",
  );
  return [
    numberFlag("--seed <n>", "seed of the random choices (default: 0)"),
    countFlag("--threads <n>", "most worker threads (default: one for each core)"),
    new Option(
      "--spark <master>",
      "run on Apache Spark, such as local[4] or spark://host:7077",
    ).conflicts("threads"),
    new Option("--spark-conf <name=value>", "a Spark property; may be repeated").argParser(
      addProperty,
    ),
    ...(kind === "stream" ? [] : [labelsTo.conflicts(["summary", "edges"])]),
  ];
}
