import { ShoalError } from "@shoal/data";

/** Receives what a reader decided or left out, so that nothing happens silently. */
export type Notify = (note: string) => void;

/** Readers refuse input beyond these at once, before they have read it all. */
export const LIMITS = {
  /** Characters in one line or record. */
  recordLength: 2 ** 24,
  columns: 100_000,
  /** The highest index in a sparse format. */
  sparseColumns: 2 ** 22,
  /** Levels of JSON arrays and objects. */
  nesting: 32,
} as const;

export interface Place {
  readonly file: string;
  /** From 1. A record's number in formats that have no lines. */
  readonly line?: number;
  readonly unit?: "line" | "row";
  readonly column?: string;
}

function prefix({ file, line, unit = "line", column }: Place): string {
  const parts = [file];
  if (line !== undefined) parts.push(`${unit} ${line}`);
  if (column !== undefined) parts.push(`column ${JSON.stringify(column)}`);
  return parts.join(", ");
}

export function badData(place: Place, problem: string, value?: unknown): ShoalError {
  return new ShoalError("INVALID_INPUT", `${prefix(place)}: ${problem}`, { value });
}

export function overLimit(place: Place, limit: keyof typeof LIMITS): ShoalError {
  const unit = {
    recordLength: "characters in a record",
    columns: "columns",
    sparseColumns: "sparse columns",
    nesting: "levels of nesting",
  }[limit];
  return new ShoalError("LIMIT_EXCEEDED", `${prefix(place)}: more than ${LIMITS[limit]} ${unit}`, {
    value: limit,
  });
}

export function quote(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}…` : text);
}
