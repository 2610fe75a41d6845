// Parquet. For each schema, the local reader chooses the columns from a copy of a file's first rows.
// Spark then reads those columns, and its first rows must equal the local reader's.
import { ShoalError } from "@shoal/data";
import type { TableBlock } from "@shoal/io";
import {
  type Batch,
  type Records,
  TALLIED,
  sampleOf,
  badData,
  collectBlocks,
  openRecords,
  quote,
} from "@shoal/io/internal";
import { Readable } from "node:stream";
import { type File, type Job, type Listing, byPath } from "./listing.js";
import { type Split, byFile, forSpark } from "./splits.js";
import { labelRoles, tableFor, withKeys } from "./table.js";

/** A difference between the readers comes from a column's type, so a few rows show it. */
const CHECKED_ROWS = 64;

/** A column of the file, as python/shoal_parquet.py describes it, or a partition key. */
interface Field {
  readonly name: string;
  readonly shape: "one" | "list" | "vector" | "other";
  readonly kind?: string;
  readonly sql?: string;
  /** For times: how many of its units make a second. */
  readonly ticks?: number;
}

/** Files with one schema, and what to read of them. */
interface Group {
  readonly files: readonly number[];
  readonly fields: readonly (Field & { readonly length: number })[];
  readonly columns: readonly string[];
  readonly features: readonly (readonly [field: number, item: number])[];
  readonly labels: readonly (readonly [field: number, role: string])[];
}

interface Planned {
  readonly group: Group;
  readonly sample: TableBlock;
  readonly notes: readonly string[];
  readonly idColumn: string | undefined;
}

interface Scanned {
  readonly file: number;
  readonly start: number;
  readonly rows: number;
  readonly fault?: { row: number; column: string; problem: string };
  readonly first?: { values: number[]; labels: string[][] };
}

function unreadable({ name }: File, column: string, why: string): ShoalError {
  return badData(
    { file: name, column },
    `Spark cannot read this column, as ${why}; convert it, choose others, or read the file without Spark`,
  );
}

/** Parquet stores a duration as a plain integer. The reader takes its unit from Arrow's metadata. */
function ticksOf(sample: readonly Batch[], column: number): number | undefined {
  for (const batch of sample)
    for (let row = 0; row < batch.length; row++) {
      const cell = batch.cell(row, column) as { places: number } | null | undefined;
      if (cell) return 10 ** cell.places;
    }
  return undefined;
}

interface Origin {
  readonly field: Field & { readonly length: number };
  /** The place in the field's lists, from 0. */
  readonly item: number;
}

/** Finds the field that one of the reader's columns comes from. */
function origins(
  file: File,
  records: Records,
  sample: readonly Batch[],
  fields: readonly Field[],
): (name: string) => Origin {
  const places = new Map(records.columns.map((name, column) => [name, column]));
  return (name) => {
    const column = places.get(name) ?? -1;
    const { type, role, list } = records.declared?.[column] ?? {};
    const { item = 0, length = 1 } = list ?? {};
    if (role === "partition")
      return { field: { name, shape: "one", kind: "KEY", sql: "binary", ticks: 1, length }, item };
    const found = fields.filter((field) => field.name === (list?.name ?? name));
    if (found.length > 1 || records.columns.indexOf(name) !== column)
      throw unreadable(file, name, "another has the same name");
    const [field] = found;
    if (!field || field.shape === "other" || (field.shape !== "one" && !list))
      throw unreadable(file, name, "it is nested, and no list of numbers");
    const unit = type === "duration" && { kind: "DURATION", ticks: ticksOf(sample, column) };
    return { field: { ...field, ...unit, length }, item };
  };
}

async function planFor(job: Job, files: readonly File[], rows: number): Promise<Planned> {
  const [{ choices }, [file]] = [job, files];
  const { result: all, blobs } = await job.ask<Field[]>({
    do: "sample",
    uri: file.uri,
    rows: Math.min(rows, TALLIED),
  });
  const notes: string[] = [];
  const onNote = (note: string): void => void notes.push(note);
  const source = { name: file.name, bytes: Readable.from(blobs) };
  const opened = withKeys(await openRecords(source, { format: "parquet", onNote }), file, choices);
  const { sample: head, all: batches } = await sampleOf(opened);
  const records = { ...opened, batches };
  const { columns, roles, blocks } = await tableFor(records, choices, onNote);
  const sample = await collectBlocks(blocks, file.name);

  const originOf = origins(file, records, head, all);
  const features = columns.map(originOf);
  const labels = labelRoles(choices).map((role) => {
    const { field } = originOf(roles[role]);
    if (field.shape !== "one") throw unreadable(file, roles[role], `a list cannot be the ${role}`);
    return { field, role };
  });
  const used = new Map([...features, ...labels].map(({ field }) => [field.name, field]));
  const fields = [...used.values()].sort(
    (a, b) => Number(a.kind === "KEY") - Number(b.kind === "KEY"),
  );
  if (fields[0].kind === "KEY")
    throw unreadable(file, fields[0].name, "it is only a partition key");
  const places = new Map(fields.map(({ name }, place) => [name, place]));
  const group: Group = {
    files: files.map(({ index }) => index),
    fields,
    columns,
    features: features.map(({ field, item }) => [places.get(field.name) ?? 0, item]),
    labels: labels.map(({ field, role }) => [places.get(field.name) ?? 0, role]),
  };
  return { group, sample, notes, idColumn: roles.id };
}

function requireAgreement(file: File, { group, sample }: Planned, first: Scanned["first"]): void {
  const differ = (column: string, here: unknown, there: unknown): ShoalError =>
    unreadable(file, column, `it finds ${quote(String(here))} in place of ${quote(String(there))}`);
  first?.values.forEach((value, at) => {
    if (value !== sample.data[at])
      throw differ(group.columns[at % group.columns.length], value, sample.data[at]);
  });
  group.labels.forEach(([field, role], label) =>
    first?.labels[label].forEach((text, row) => {
      if (text !== sample.labels[role][row])
        throw differ(group.fields[field].name, text, sample.labels[role][row]);
    }),
  );
}

export async function scanParquet(job: Job, { files, splitBytes }: Listing): Promise<Split[]> {
  const { result: footers } = await job.ask<{ schema: number; rows: number }[]>({
    do: "footers",
    uris: files.map(({ uri }) => uri),
  });
  const filled = files.filter(({ index }) => footers[index].rows > 0);
  if (filled.length === 0) return [];
  const plans = new Map<number, Planned>();
  for (const { index } of filled) {
    const { schema, rows } = footers[index];
    if (plans.has(schema)) continue;
    const alike = filled.filter((file) => footers[file.index].schema === schema);
    const planned = await planFor(job, alike, rows).catch((error: unknown) => {
      if (error instanceof ShoalError) error.message = forSpark(error.message);
      throw error;
    });
    plans.set(schema, planned);
  }
  const groups = [...plans.values()].map(({ group }) => group);
  const plan = { files: byPath(filled), groups, splitBytes, checkedRows: CHECKED_ROWS };
  const scanned = byFile(
    (await job.ask<Scanned[]>({ do: "scan", format: "parquet", plan })).result,
  );

  return filled.flatMap((file) => {
    const planned = plans.get(footers[file.index].schema) as Planned;
    const { group, notes, idColumn } = planned;
    const own = scanned.get(file.index) ?? [];
    const total = own.reduce((sum, { rows }) => sum + rows, 0);
    if (!own.some(({ fault }) => fault) && total !== footers[file.index].rows)
      throw badData(
        { file: file.name },
        `Spark read ${total} of its ${footers[file.index].rows} rows`,
      );
    requireAgreement(file, planned, own[0].first);
    return own.map(({ start, rows, fault }, place): Split => {
      const error =
        fault &&
        badData(
          { file: file.name, unit: "row", line: fault.row, column: fault.column },
          fault.problem,
        );
      const column = fault ? group.columns.indexOf(fault.column) : -1;
      const cell = fault && column >= 0 && { row: fault.row - 1, column };
      return {
        scan: 0,
        file: file.index,
        start,
        rows,
        lines: rows,
        numbers: rows,
        gaps: [],
        notes:
          place > 0
            ? []
            : notes.map((note) => note.replace(files[group.files[0]].name, () => file.name)),
        columns: group.columns,
        idColumn,
        failure: error && { code: error.code, message: error.message, ...cell },
      };
    });
  });
}
