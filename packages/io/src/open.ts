import { stat } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import { type Source, nameOf, peek, peekBytes, readBytes } from "./bytes.js";
import { readArff } from "./formats/arff.js";
import { readCsv } from "./formats/csv.js";
import { readJson } from "./formats/json.js";
import { readLibsvm } from "./formats/libsvm.js";
import type { Format, FormatOptions, Records } from "./records.js";
import { type TextBlock, readText, wholeLines } from "./text.js";

function binaryFormat(start: Buffer): Format | undefined {
  const magic = start.toString("latin1", 0, 6);
  // Parquet's first page header, or an empty file's footer, starts with this byte.
  if (magic.startsWith("PAR1\x15")) return "parquet";
  return magic === "ARROW1" || magic.startsWith("\xff\xff\xff\xff") ? "arrow" : undefined;
}

/** The first two lines that are neither blank nor comments. */
function opening(blocks: TextBlock[]): string[] {
  const text = blocks.map((block) => block.text).join("");
  return [...text.slice(0, SNIFFED).matchAll(/^[ \t]*([^%#\s].*)/gm)]
    .slice(0, 2)
    .map(([, line]) => line);
}

const SNIFFED = 2 ** 16;

function textFormat([first = "", second = ""]: string[], file: string): Format {
  const name = file.replace(/\.gz$/i, "");
  if (/^(\{\s*["}]|\[\s*[-\d[\]{"])/.test(first + second) || /\.(nd)?jsonl?$/i.test(name))
    return "json";
  if (/^@(relation|attribute)\s/i.test(first) || /\.arff$/i.test(name)) return "arff";
  // One pair alone could be a time of day.
  const hasPairs =
    /^([^\s:]+\s+)?(qid:\d+\s+)?\d+:[-+.\de]+\s+\d+:[-+.\d]/i.test(first) &&
    !/\.[ct]sv$/i.test(name);
  return hasPairs || /\.(libsvm|svm|svmlight)$/i.test(name) ? "libsvm" : "csv";
}

/** Opens a file of any supported format. Iterate its batches to the end, or break, to close it. */
export async function openRecords(source: Source, options: FormatOptions = {}): Promise<Records> {
  const file = nameOf(source);
  const notify = options.onNote ?? ((): void => {});
  let packed = false;
  const { start, all: bytes } = await peekBytes(
    readBytes(source, options.onRead, () => (packed = true)),
    6,
  );

  // The libraries for binary formats are loaded only for those.
  const known = options.format ?? binaryFormat(start);
  if (known === "arrow")
    return (await import("./formats/arrow.js")).readArrow(await buffer(bytes), file);
  if (known === "parquet") {
    const { readParquet } = await import("./formats/parquet.js");
    const seekable =
      typeof source === "string" && source !== "-" && !packed && (await stat(source)).isFile();
    if (!seekable) return readParquet(await buffer(bytes), file);
    await bytes.next();
    await bytes.return(undefined);
    return readParquet(source, file);
  }

  const text = readText(bytes, { file, encoding: options.encoding, notify });
  const { head, all } = await peek(
    text,
    (seen) =>
      opening(seen).length > 1 ||
      seen.reduce((length, block) => length + block.text.length, 0) >= SNIFFED,
  );
  const format = known ?? textFormat(opening(head), file);
  if (format === "json") return readJson(all, file, notify);
  const lines = wholeLines(all, file);
  return format === "arff"
    ? readArff(lines, file)
    : format === "libsvm"
      ? readLibsvm(lines, file)
      : readCsv(lines, file, options, notify);
}
