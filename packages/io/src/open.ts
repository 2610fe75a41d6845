import { type Source, nameOf, peek, readBytes } from "./bytes.js";
import { readCsv } from "./formats/csv.js";
import { readJson } from "./formats/json.js";
import type { FormatOptions, Records } from "./records.js";
import { type TextBlock, readText, wholeLines } from "./text.js";

function joined(blocks: TextBlock[]): string {
  return blocks.map(({ text }) => text).join("");
}

/** Opens a file of any supported format. Iterate its batches to the end, or break, to close it. */
export async function openRecords(source: Source, options: FormatOptions = {}): Promise<Records> {
  const file = nameOf(source);
  const notify = options.onNote ?? ((): void => {});
  const text = readText(readBytes(source, options.onRead), {
    file,
    encoding: options.encoding,
    notify,
  });
  const { head, all } = await peek(text, (seen) => joined(seen).trimStart().length >= 8);
  const looksLikeJson =
    /^\s*(\{\s*["}]|\[\s*[-\d[\]{"])/.test(joined(head)) || /\.(nd)?jsonl?(\.gz)?$/i.test(file);
  const format = options.format ?? (looksLikeJson ? "json" : "csv");
  return format === "json"
    ? readJson(all, file, notify)
    : readCsv(wholeLines(all, file), file, options, notify);
}
