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
  /** Levels of JSON arrays and objects, XML elements or GML lists. */
  nesting: 32,
  /** Compressed data may unpack to this many bytes, or to `packingRatio` times its size if that is more. */
  unpackedBytes: 2 ** 30,
  /** Tables of real values pack 3 to 30 times smaller. Deflate reaches 1,000 on one repeated value. */
  packingRatio: 100,
  /** Bytes of XML in a sheet and its strings, which are held in memory. That is about 7 million cells. */
  workbookBytes: 2 ** 28,
  /** Cells in the rectangle from A1 to a sheet's last row and column. */
  sheetCells: 2 ** 26,
} as const;

export interface Place {
  readonly file: string;
  /** From 1. A record's number in formats that have no lines. */
  readonly line?: number;
  readonly unit?: "line" | "row" | "edge";
  readonly column?: string;
  /** For a feature's cell: its row and column among the points, from 0. */
  readonly cell?: { readonly row: number; readonly column: number };
}

function prefix({ file, line, unit = "line", column }: Place): string {
  const parts = [file];
  if (line !== undefined) parts.push(`${unit} ${line}`);
  if (column !== undefined) parts.push(`column ${JSON.stringify(column)}`);
  return parts.join(", ");
}

export function badData(place: Place, problem: string, value?: unknown): ShoalError {
  return new ShoalError("INVALID_INPUT", `${prefix(place)}: ${problem}`, { value, ...place.cell });
}

const UNITS = {
  recordLength: "characters in a record",
  columns: "columns",
  sparseColumns: "sparse columns",
  nesting: "levels of nesting",
  sheetCells: "cells up to the last row and column; delete any stray cell far from the table",
};

export function overLimit(place: Place, limit: keyof typeof UNITS): ShoalError {
  const unit = UNITS[limit];
  return new ShoalError("LIMIT_EXCEEDED", `${prefix(place)}: more than ${LIMITS[limit]} ${unit}`, {
    value: limit,
  });
}

export function quote(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}…` : text);
}
