import { type DensePoints, ShoalError } from "@shoal/data";
import { concatenate } from "@shoal/data/internal";
import type { Source } from "./bytes.js";
import { type TableBlock, type TableLayout, type TableOptions, streamTable } from "./table.js";

/** A whole file. `points` can go straight to an algorithm. */
export interface Table extends TableLayout, TableBlock {
  readonly points: DensePoints;
}

export function joinBlocks(blocks: readonly TableBlock[]): TableBlock {
  if (blocks.length === 1) return blocks[0];
  const [{ labels, times }] = blocks;
  return {
    rows: blocks.reduce((rows, block) => rows + block.rows, 0),
    data: concatenate(
      Float64Array,
      blocks.map((block) => block.data),
    ),
    labels: Object.fromEntries(
      Object.keys(labels).map((role) => [role, blocks.flatMap((block) => block.labels[role])]),
    ),
    times:
      times &&
      concatenate(
        Float64Array,
        blocks.flatMap((block) => block.times ?? []),
      ),
    rowNumbers: concatenate(
      Int32Array,
      blocks.map((block) => block.rowNumbers),
    ),
    lines: concatenate(
      Int32Array,
      blocks.map((block) => block.lines),
    ),
  };
}

/** A block of the chosen rows, in the order given. */
export function pickRows(block: TableBlock, rows: Int32Array): TableBlock {
  const width = block.data.length / block.rows;
  const data = new Float64Array(rows.length * width);
  for (let i = 0; i < rows.length; i++) {
    for (let j = 0; j < width; j++) data[i * width + j] = block.data[rows[i] * width + j];
  }
  const { times } = block;
  return {
    rows: rows.length,
    data,
    labels: Object.fromEntries(
      Object.entries(block.labels).map(([role, texts]) => [
        role,
        Array.from(rows, (row) => texts[row]),
      ]),
    ),
    times: times && new Float64Array(rows.length).map((_, i) => times[rows[i]]),
    rowNumbers: rows.map((row) => block.rowNumbers[row]),
    lines: rows.map((row) => block.lines[row]),
  };
}

/** Regroups blocks into batches of `size` rows. One also ends wherever the key of the time changes. */
export async function* inBatches(
  blocks: AsyncIterable<TableBlock>,
  size: number,
  keyOf: (time: number) => number = () => 0,
): AsyncGenerator<TableBlock> {
  let pending: TableBlock[] = [];
  let [rows, key] = [0, 0];
  for await (const block of blocks) {
    const keyAt = (row: number): number => (block.times ? keyOf(block.times[row]) : 0);
    for (let start = 0, end = 0; start < block.rows; start = end) {
      if (rows === 0) key = keyAt(start);
      while (end < block.rows && rows + end - start < size && keyAt(end) === key) end++;
      const range = new Int32Array(end - start).map((_, i) => start + i);
      if (end > start) pending.push(range.length === block.rows ? block : pickRows(block, range));
      rows += range.length;
      if (rows < size && end === block.rows) continue;
      yield joinBlocks(pending);
      [pending, rows] = [[], 0];
    }
  }
  if (rows > 0) yield joinBlocks(pending);
}

const MAX_BYTES = 2 ** 32;

/** Memory that is never written costs nothing, so room grows in leaps and is seldom copied. */
const ROOM_BYTES = [2 ** 24, 2 ** 29, MAX_BYTES];

/** All the blocks as one. Their numbers are gathered as they come, so that they are never held twice. */
export async function collectBlocks(
  blocks: AsyncIterable<TableBlock>,
  file: string,
): Promise<TableBlock> {
  const rest: TableBlock[] = [];
  let data = new Float64Array(0);
  let length = 0;
  for await (const block of blocks) {
    const needed = length + block.data.length;
    if (8 * needed >= MAX_BYTES)
      throw new ShoalError(
        "LIMIT_EXCEEDED",
        `${file} holds more than 4 GiB of numbers. Use --batch or Spark`,
        { value: 8 * needed },
      );
    if (needed > data.length) {
      const larger = new Float64Array(
        length === 0 ? needed : (ROOM_BYTES.find((bytes) => bytes >= 8 * needed) ?? MAX_BYTES) / 8,
      );
      larger.set(data.subarray(0, length));
      data = larger;
    }
    data.set(block.data, length);
    length = needed;
    rest.push({ ...block, data: new Float64Array(0) });
  }
  return { ...joinBlocks(rest), data: data.subarray(0, length) };
}

/** Reads a whole file. */
export async function readTable(
  source: Source,
  options: Omit<TableOptions, "keepSparse"> = {},
): Promise<Table> {
  const { blocks, ...layout } = await streamTable(source, options);
  const block = await collectBlocks(blocks, layout.file);
  return {
    ...layout,
    ...block,
    points: { data: block.data, rows: block.rows, columns: layout.columns.length },
  };
}
