// The Node process that parses CSV for one of Spark's tasks, over its standard input and output. The
// build embeds it as a string. python/shoal_text.py is the other end, and src/files/text.ts has the plan.
//
// For each split it gets an order. It then sends no frames to ask for more bytes, two for a piece of
// rows, and at last one for its summary.
import { ShoalError } from "@shoal/data";
import type { TableBlock } from "@shoal/io";
import type { Gap, Summary } from "../files/splits.js";
import { type Choices, type Named, labelRoles, openText, saysEmpty } from "../files/table.js";
import type { HeadFacts } from "../files/text.js";
import { messages, send } from "../frames.js";

interface Order {
  readonly file: Named & { readonly head?: HeadFacts };
  readonly choices: Choices;
  readonly start: number;
  readonly last: boolean;
}

const incoming = messages(process.stdin);
const reply = (...frames: Uint8Array[]): void => send(process.stdout, frames);
const json = (value: unknown): Buffer => Buffer.from(JSON.stringify(value));

const NOTHING: Summary = { rows: 0, lines: 0, numbers: 0, gaps: [], notes: [] };

function countLineEnds(bytes: Buffer): number {
  let count = 0;
  for (let at = bytes.indexOf(10); at >= 0; at = bytes.indexOf(10, at + 1)) count++;
  return count;
}

async function readSplit(
  { file, choices, start, last }: Order,
  [headBytes, oneRow]: Buffer[],
): Promise<Summary> {
  if (!file.head && (start > 0 || !last)) return { ...NOTHING, doubtful: true };
  const head = (start > 0 && file.head) || { lines: 0, rows: 0, notes: [] };
  let lines = 1;
  let hasEnded = false;
  async function* bytes(): AsyncGenerator<Buffer> {
    if (start > 0) yield headBytes;
    for (;;) {
      reply();
      const [chunk] = ((await incoming.next()).value as Buffer[] | undefined) ?? process.exit(1);
      if (!chunk) break;
      if (!last) lines += countLineEnds(chunk);
      yield chunk;
    }
    hasEnded = true;
    if (!last) yield Buffer.concat([Buffer.from("\n"), oneRow]);
  }

  const [gaps, notes]: [Gap[], string[]] = [[], []];
  let rows = 0;
  function sendRows(
    { data, labels, rowNumbers, rows: all }: TableBlock,
    from: number,
    to: number,
  ): void {
    if (from >= to) return;
    for (let row = from; row < to; row++, rows++) {
      const skipped = rowNumbers[row] - head.rows - rows - 1;
      if (skipped > (gaps.at(-1)?.[1] ?? 0)) gaps.push([rows, skipped]);
    }
    const values = data.subarray((from * data.length) / all, (to * data.length) / all);
    reply(
      json([to - from, labelRoles(choices).map((role) => labels[role].slice(from, to))]),
      new Uint8Array(values.buffer, values.byteOffset, values.byteLength),
    );
  }

  try {
    const table = await openText(file, bytes(), choices, (note) => {
      if (!head.notes.includes(note)) notes.push(note);
    });
    let [seen, doubtful] = [0, !last];
    for await (const block of table.blocks) {
      const endsInKnownRow =
        !last && hasEnded && block.lines[block.rows - 1] === head.lines + lines + 1;
      if (endsInKnownRow) doubtful = false;
      sendRows(block, Math.max(0, head.rows - seen), block.rows - Number(endsInKnownRow));
      seen += block.rows;
    }
    const { columns, roles, reading } = table;
    const numbers = table.rowsSeen() - head.rows - Number(!last);
    return { rows, lines, numbers, gaps, notes, columns, idColumn: roles.id, reading, doubtful };
  } catch (error) {
    if (!(error instanceof ShoalError)) throw error;
    if (saysEmpty(error) && start === 0 && last) return NOTHING;
    const { code, message, value, option, row, column } = error;
    const cell = row !== undefined && { row: row - head.rows, column };
    const failure = { code, message, value, option, ...cell };
    return { ...NOTHING, rows, notes, failure, doubtful: hasEnded && !last };
  }
}

async function serve(): Promise<void> {
  for (let next; !(next = await incoming.next()).done;) {
    const [order, ...head] = next.value;
    reply(json(await readSplit(JSON.parse(order.toString()) as Order, head)));
  }
}

void serve();
