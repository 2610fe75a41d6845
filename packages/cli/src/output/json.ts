import type { Finding, Printer } from "./printer.js";
import type { Sink } from "./sink.js";

/** An object's fields without its braces, so that steps can be written as they come. */
export function fields(object: object): string {
  const plain = (_: string, value: unknown): unknown =>
    ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value;
  return JSON.stringify(object, plain).slice(1, -1);
}

function resultOf({ part, outcome, ids, quality }: Finding): object {
  const rows =
    ids || part.rowNumbers?.every((row, i) => row === i + 1) ? undefined : part.rowNumbers;
  return { time: part.time, ...outcome, ids, rows, quality };
}

/** The algorithm's whole result. Over time, the results are listed under `steps`. */
export function jsonPrinter(sink: Sink): Printer {
  let temporal: boolean | undefined;
  return {
    async add(finding) {
      const { algorithm, columns } = finding.heading;
      const opening = temporal === undefined ? `{${fields({ algorithm, columns })},` : undefined;
      temporal = finding.heading.temporal;
      const result = fields(resultOf(finding));
      await sink.write(
        temporal ? `${opening ? `${opening}"steps":[` : ","}\n{${result}}` : `${opening}${result}`,
      );
    },
    finish: (quality) =>
      sink.write(temporal ? `\n]${quality ? `,${fields({ quality })}` : ""}}\n` : "}\n"),
  };
}
