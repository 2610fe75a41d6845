import type { Printer } from "./printer.js";
import type { Sink } from "./sink.js";

/** A cell. Text that a spreadsheet would run as a formula gets an apostrophe in front. */
export function csvCell(value: string | number): string {
  if (typeof value === "number") return String(value);
  const text = /^[=+\-@\t\r]/.test(value) && !/^-\d+(\.\d+)?$/.test(value) ? `'${value}` : value;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

const ROWS_PER_WRITE = 16384;

/** A row for each object: its step if there are steps, its id or row number, and its cluster. */
export function csvPrinter(sink: Sink): Printer {
  let started = false;
  return {
    async add({ heading, part, outcome: { labels }, ids }) {
      if (!started) {
        const names = [heading.roles.id ?? (ids ? "id" : "row"), "cluster"];
        if (heading.temporal) names.unshift(heading.roles.time ?? "step");
        await sink.write(`${names.map(csvCell).join(",")}\n`);
        started = true;
      }
      const step = part.time === undefined ? "" : `${csvCell(part.time)},`;
      for (let start = 0; start < labels.length; start += ROWS_PER_WRITE) {
        let text = "";
        for (let i = start; i < Math.min(labels.length, start + ROWS_PER_WRITE); i++) {
          text += `${step}${ids ? csvCell(ids[i]) : (part.rowNumbers?.[i] ?? i + 1)},${labels[i]}\n`;
        }
        await sink.write(text);
      }
    },
    finish() {},
  };
}
