// Numbers, tables and events in words.
import type { Event } from "../command.js";
import { clearProgress } from "./progress.js";
import { MEASURES, type Quality } from "./quality.js";

export function showNumber(value: number): string {
  const size = Math.abs(value);
  if (size >= 1e9 || (size > 0 && size < 1e-3)) return value.toExponential(2);
  if (size >= 1000 || Number.isInteger(value)) return Math.round(value).toLocaleString("en");
  return value.toPrecision(3);
}

export function counted(count: number, noun: string): string {
  return `${showNumber(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** Keeps users' text from steering the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, "\ufffd");
}

/** Columns aligned right, except a last one of text. */
export function showTable(rows: readonly string[][], lastIsText: boolean): string[] {
  const widths = rows[0].map((_, column) =>
    rows.reduce((width, row) => Math.max(width, row[column].length), 0),
  );
  const pad = (cell: string, column: number): string =>
    lastIsText && column === widths.length - 1 ? cell : cell.padStart(widths[column]);
  return rows.map((row) => `  ${row.map(pad).join("  ")}`.trimEnd());
}

function inWords(labels: readonly number[]): string {
  return `${labels.slice(0, -1).join(", ")} and ${labels.at(-1)}`;
}

export function showEvent(event: Event): string {
  switch (event.type) {
    case "born":
      return `cluster ${event.cluster} was born`;
    case "returned":
      return `cluster ${event.cluster} returned`;
    case "ended":
      return `cluster ${event.cluster} ended`;
    case "merged":
      return `clusters ${inWords(event.from)} merged into ${event.into}`;
    case "split":
      return `cluster ${event.from} split into ${inWords(event.into)}`;
  }
}

export function showQuality(quality: Quality): string {
  return Object.entries(MEASURES)
    .map(([measure, name]) => `${name} ${quality[measure as keyof Quality].toFixed(3)}`)
    .join(", ");
}

/** Tells the user of something that was guessed or left out. */
export function onNote(note: string): void {
  clearProgress();
  process.stderr.write(`shoal: ${printable(note)}\n`);
}
