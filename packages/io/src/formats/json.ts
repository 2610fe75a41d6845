// JSON and JSON Lines. The text is cut into records, so that a file of any size can stream, and each
// record goes to JSON.parse.
import { isObject } from "@shoal/data/internal";
import { peek } from "../bytes.js";
import { LIMITS, type Notify, badData, overLimit, quote } from "../problems.js";
import { type Batch, type Records, batchOfCells, positionNames } from "../records.js";
import type { TextBlock } from "../text.js";

interface Parsed {
  readonly value: unknown;
  readonly line: number;
}

const TOKEN = /["[\]{}\n]/g;
const STRING_END = /["\\]/g;

/** Finds the arrays and objects at one depth: 0 for JSON Lines, 1 for the items of an array. */
class Cutter {
  #depth = 0;
  #line = 1;
  #inString = false;
  #escaped = false;
  /** The record so far, or between records the text since the last. */
  #pending = "";
  #startLine = 1;

  constructor(
    private readonly recordDepth: number,
    private readonly file: string,
  ) {}

  #parse(text: string): Parsed {
    try {
      return { value: JSON.parse(text), line: this.#startLine };
    } catch (error) {
      throw badData(
        { file: this.file, line: this.#startLine },
        `this is not valid JSON: ${(error as Error).message}`,
      );
    }
  }

  #requireGap(text: string): void {
    const stray = text.replace(/[\s,]+/g, " ").trim();
    if (stray)
      throw badData(
        { file: this.file, line: this.#line },
        `expected an object or an array, got ${quote(stray)}`,
      );
  }

  cut(text: string): Parsed[] {
    const records: Parsed[] = [];
    let from = 0;
    const take = (end: number): string => {
      const taken = this.#pending + text.slice(from, end);
      [this.#pending, from] = ["", end];
      return taken;
    };
    let at = 0;
    while (at < text.length) {
      if (this.#escaped) [this.#escaped, at] = [false, at + 1];
      const pattern = this.#inString ? STRING_END : TOKEN;
      pattern.lastIndex = at;
      if (!pattern.test(text)) break;
      at = pattern.lastIndex;
      const token = text[at - 1];
      if (token === "\\") this.#escaped = true;
      else if (token === '"') this.#inString = !this.#inString;
      else if (this.#depth > this.recordDepth) {
        if (token === "\n") this.#line++;
        else this.#depth += token === "[" || token === "{" ? 1 : -1;
        if (this.#depth > LIMITS.nesting)
          throw overLimit({ file: this.file, line: this.#line }, "nesting");
        if (this.#depth === this.recordDepth) records.push(this.#parse(take(at)));
      } else {
        this.#requireGap(take(at - 1));
        if (token === "\n") this.#line++;
        else this.#depth += token === "[" || token === "{" ? 1 : -1;
        if (this.#depth < 0) this.#requireGap(token);
        this.#startLine = this.#line;
        if (this.#depth <= this.recordDepth) from = at;
      }
    }
    this.#pending += text.slice(from);
    if (this.#pending.length > LIMITS.recordLength)
      throw overLimit({ file: this.file, line: this.#startLine }, "recordLength");
    return records;
  }

  finish(): void {
    if (this.#depth > 0)
      throw badData({ file: this.file, line: this.#line }, "the JSON is cut short");
    this.#requireGap(this.#pending);
  }
}

/** The rows inside a lone object: its one list of records, or its columns if those are lists. */
function unwrap({ value, line }: Parsed): Parsed[] {
  const lists = Object.entries(value as object).filter((entry): entry is [string, unknown[]] =>
    Array.isArray(entry[1]),
  );
  const tables = lists.filter(([, list]) => isObject(list[0]));
  if (tables.length === 1) return tables[0][1].map((row) => ({ value: row, line }));
  const rows = Math.max(0, ...lists.map(([, list]) => list.length));
  if (rows < 2 || lists.length < Object.keys(value as object).length) return [{ value, line }];
  return Array.from({ length: rows }, (_, row) => ({
    value: Object.fromEntries(lists.map(([name, list]) => [name, list[row]])),
    line,
  }));
}

async function* parseRecords(
  pieces: AsyncIterable<TextBlock>,
  file: string,
): AsyncGenerator<Parsed[]> {
  const opening = (seen: TextBlock[]): string =>
    seen
      .map(({ text }) => text)
      .join("")
      .replace(/\s+/g, "");
  const { head, all } = await peek(pieces, (seen) => opening(seen).length >= 2);
  const isArray = /^\[[[\]{]/.test(opening(head));
  const cutter = new Cutter(isArray ? 1 : 0, file);
  // The first record waits for a second: alone, it may be a wrapper around the table.
  let held: Parsed[] | undefined = [];
  for await (const { text } of all) {
    const records: Parsed[] = [...(held ?? []), ...cutter.cut(text)];
    if (held && records.length < 2) {
      held = records;
    } else {
      held = undefined;
      yield records;
    }
  }
  cutter.finish();
  if (held) yield isArray || Array.isArray(held[0]?.value) ? held : held.flatMap(unwrap);
}

/** Nested values become columns with names such as `position.x` and `vector.1`. */
function flattenInto(
  cells: Map<string, unknown>,
  name: string,
  value: unknown,
): Map<string, unknown> {
  if (!isObject(value)) return cells.set(name, value);
  for (const [key, inner] of Object.entries(value)) {
    const part = Array.isArray(value) ? String(Number(key) + 1) : key.trim();
    flattenInto(cells, name ? `${name}.${part}` : part, inner);
  }
  return cells;
}

/** Rows that are objects or arrays. The columns are those that the first batch has. */
export async function readJson(
  pieces: AsyncIterable<TextBlock>,
  file: string,
  notify: Notify,
): Promise<Records> {
  const { head, all } = await peek(parseRecords(pieces, file), (seen) => seen.flat().length >= 20);
  const sample = head.flat();
  if (sample.length === 0) throw badData({ file }, "there are no rows");
  const [first, second] = sample.map(({ value }) => value);
  const isText = (row: unknown): row is string[] =>
    Array.isArray(row) && row.every((cell) => typeof cell === "string");
  const header = isText(first) && second !== undefined && !isText(second) ? first : undefined;

  const keys = new Set<string>();
  for (const { value } of sample)
    for (const key of flattenInto(new Map(), "", value).keys()) keys.add(key);
  if (keys.size > LIMITS.columns) throw overLimit({ file }, "columns");
  const columns = [...keys];

  async function* batches(): AsyncGenerator<Batch> {
    for await (const records of all) {
      const kept = header ? records.filter(({ value }) => value !== header) : records;
      const rows = kept.map(({ value, line }) => {
        const cells = flattenInto(new Map(), "", value);
        for (const key of cells.keys()) {
          if (keys.has(key)) continue;
          if (/(^|\.)\d+$/.test(key))
            throw badData({ file, line }, "this row is longer than the first rows");
          notify(`${file}: ${quote(key)} first occurs on line ${line}, and is left out`);
          if (keys.add(key).size > LIMITS.columns) throw overLimit({ file, line }, "columns");
        }
        return cells;
      });
      yield batchOfCells(
        rows.length,
        (row) => kept[row].line,
        (row, column) => rows[row].get(columns[column]),
      );
    }
  }
  const names =
    header && positionNames(columns.length).map((position, column) => header[column] ?? position);
  return {
    file,
    columns: names ?? columns,
    named: header !== undefined || !Array.isArray(first),
    batches: batches(),
  };
}
