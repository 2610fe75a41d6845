// From what each split of the files reports: the rows' numbers, the columns, the notes and any failure.
import { type ErrorCode, ShoalError } from "@shoal/data";
import type { ErrorDetails } from "@shoal/data/internal";
import { badData, foldName, listNames } from "@shoal/io/internal";
import type { File, Job } from "./listing.js";

/** From the row at `at` on, counted from 0, this many rows have been skipped. */
export type Gap = [at: number, skipped: number];

/** What a task tells of a split. Lines and rows count from its start, and in messages from its head's. */
export interface Summary {
  readonly rows: number;
  /** The lines that it spans, if another split follows. */
  readonly lines: number;
  /** The row numbers that it uses up. Rows that are skipped as empty have one too. */
  readonly numbers: number;
  readonly gaps: readonly Gap[];
  readonly notes: readonly string[];
  readonly columns?: readonly string[];
  readonly idColumn?: string;
  /** As `TextTable` has it. */
  readonly reading?: string;
  /** Its `row` counts the split's own rows. */
  readonly failure?: Omit<ErrorDetails, "cause"> & { code: ErrorCode; message: string };
  /** Whether it may end inside a quoted cell, so that the next split does not start at a row. */
  readonly doubtful?: boolean;
}

export interface Split extends Summary {
  /** Which of the reading's scans has its pieces. */
  readonly scan: number;
  readonly file: number;
  readonly start: number;
  /** What was put before it, so that it could be read as a file. */
  readonly head?: { readonly lines: number; readonly rows: number };
}

/** Each file's splits, in order. */
export function byFile<T extends Pick<Split, "file" | "start">>(
  splits: readonly T[],
): Map<number, T[]> {
  const files = new Map<number, T[]>();
  for (const split of [...splits].sort((a, b) => a.file - b.file || a.start - b.start)) {
    const own = files.get(split.file) ?? [];
    own.push(split);
    files.set(split.file, own);
  }
  return files;
}

/** Moves the lines and rows that a message names. The file's name and quoted text stay as they are. */
function shifted(message: string, { name }: File, by: { line: number; row: number }): string {
  const start = message.startsWith(name) ? name.length : 0;
  const rest = message
    .slice(start)
    .replace(
      /"(?:[^"\\]|\\.)*"|\b(line|row) (\d+)/g,
      (all, unit?: keyof typeof by, place?: string) =>
        unit ? `${unit} ${Number(place) + by[unit]}` : all,
    );
  return message.slice(0, start) + rest;
}

/** The local reader's advice, without the flag that Spark lacks. */
export function forSpark(message: string): string {
  return message.replace(/give --missing .*$/, "mend it, or choose columns with --columns");
}

/** A folder may have thousands of files, so a note is given for only this many of them. */
const FILES_PER_NOTE = 3;

function giveNotes({ path, onNote }: Job, notes: readonly [File, string][]): void {
  const counts = new Map<string, number>();
  for (const [{ name }, note] of notes) {
    const kind = note.replace(name, "");
    const count = (counts.get(kind) ?? 0) + 1;
    counts.set(kind, count);
    if (count <= FILES_PER_NOTE) onNote(note);
  }
  for (const [kind, count] of counts)
    if (count > FILES_PER_NOTE)
      onNote(`${count - FILES_PER_NOTE} more of the files in ${path}${kind}`);
}

/** For each of the first file's features, its place among this file's. Undefined if the order is the same. */
function orderOf(
  file: File,
  columns: readonly string[],
  first: { name: string; columns: readonly string[] },
): number[] | undefined {
  const [own, wanted] = [columns, first.columns].map((names) => names.map(foldName));
  if (own.join("\n") === wanted.join("\n")) return undefined;
  const places = new Map(own.map((name, place) => [name, place]));
  const order = wanted.map((name) => places.get(name) ?? -1);
  if (!order.includes(-1) && order.length === own.length && new Set(order).size === own.length)
    return order;
  throw badData(
    { file: file.name },
    `its features are ${listNames(columns)}, but those of ${first.name} are ${listNames(first.columns)}; choose with --columns`,
  );
}

export interface Arrangement {
  readonly rows: number;
  readonly columns: readonly string[];
  readonly idColumn: string | undefined;
  readonly gaps: readonly Gap[];
  /** Where each split's rows go, and how its columns are to be ordered. */
  readonly places: readonly object[];
}

/** Numbers the rows by file and then by position, as the local reader numbers those of several files. */
export function arrange(job: Job, files: readonly File[], splits: readonly Split[]): Arrangement {
  const [places, gaps, notes]: [object[], Gap[], [File, string][]] = [[], [], []];
  let first: { name: string; columns: readonly string[]; idColumn?: string } | undefined;
  let [rows, earlier] = [0, 0];
  const skipped = (): number => gaps.at(-1)?.[1] ?? 0;
  try {
    for (const [index, own] of byFile(splits)) {
      const file = files[index];
      let [lines, numbers] = [0, 0];
      for (const split of own) {
        const { scan, start, head, failure, columns = [], idColumn } = split;
        const by = { line: lines - (head?.lines ?? 0), row: numbers - (head?.rows ?? 0) };
        for (const note of split.notes) notes.push([file, shifted(note, file, by)]);
        if (failure) {
          const { code, message, ...details } = failure;
          if (details.row !== undefined) details.row += rows;
          throw new ShoalError(code, forSpark(shifted(message, file, by)), details);
        }
        if (split.rows > 0) {
          first ??= { name: file.name, columns, idColumn };
          const order = orderOf(file, columns, first) ?? null;
          places.push({ scan, file: index, start, first: rows, rows: split.rows, order });
          for (const [at, count] of [[0, 0], ...split.gaps]) {
            const total = earlier + numbers - rows + count;
            if (total > skipped()) gaps.push([rows + at, total]);
          }
        }
        rows += split.rows;
        lines += split.lines;
        numbers += split.numbers;
      }
      earlier += numbers;
    }
  } finally {
    giveNotes(job, notes);
  }
  if (!first) throw badData({ file: job.path }, "there are no rows");
  return { rows, columns: first.columns, idColumn: first.idColumn, gaps, places };
}

/** Each row's number in the files, from 1. */
export function rowNumbersOf({ rows, gaps }: Pick<Arrangement, "rows" | "gaps">): Int32Array {
  let [next, skipped] = [0, 0];
  return new Int32Array(rows).map((_, row) => {
    while (gaps[next]?.[0] === row) skipped = gaps[next++][1];
    return row + 1 + skipped;
  });
}
