// Blocks of vectors: resident tables with a row for each object and a column for each vector.
import { inSlices } from "@shoal/data/internal";
import { type Rows, type Table, type Workspace, sum } from "@shoal/engine/internal";

/** Its width is a multiple of 4. */
export type Block = Table<Float64Array>;

export function padded(width: number): number {
  return 4 * Math.max(1, Math.ceil(width / 4));
}

export function newBlock(work: Workspace, rows: number, width: number): Block {
  return work.table(Float64Array, rows, padded(width));
}

/** aᵀb, row-major. Say `symmetric` if it is known to be, which halves the work. */
export async function gram(
  work: Workspace,
  a: Block,
  b = a,
  symmetric = a === b,
): Promise<Float64Array> {
  const { out } = await work.run("gram", a.rows, a.width * b.width, {
    a,
    aWidth: a.width,
    b,
    bWidth: b.width,
    symmetric: Number(symmetric),
    out: sum(a.width * b.width),
  });
  await inSlices(symmetric ? a.width : 0, 2 * a.width, work.signal, (start, end) => {
    for (let i = start; i < end; i++)
      for (let j = 0; j < i; j++) out[i * a.width + j] = out[j * a.width + i];
  });
  return out;
}

/** The row-major matrix with these columns. What they do not fill is 0. */
async function sideBySide(
  columns: readonly ArrayLike<number>[],
  rows: number,
  width: number,
  signal: AbortSignal | undefined,
): Promise<Float64Array> {
  const matrix = new Float64Array(rows * width);
  await inSlices(rows, 2 * width, signal, (start, end) => {
    columns.forEach((column, j) => {
      const last = Math.min(end, column.length);
      for (let row = start; row < last; row++) matrix[row * width + j] = column[row];
    });
  });
  return matrix;
}

/** A new block whose column j is a·columns[j]. Columns that only pad it are 0. */
export async function combine(
  work: Workspace,
  a: Block,
  columns: readonly Float64Array[],
): Promise<Block> {
  const y = newBlock(work, a.rows, columns.length);
  const matrix = await sideBySide(columns, a.width, y.width, work.signal);
  await work.run("combine", a.rows, matrix.length, {
    a,
    aWidth: a.width,
    matrix,
    y,
    width: y.width,
  });
  return y;
}

/** Part of a block. With `picks`, row r is the source's row picks[r], or 0 for −1. */
export interface Piece {
  readonly source?: Block;
  /** How many columns it fills: the source's first ones, then zeros. */
  readonly count: number;
  readonly picks?: Int32Array;
}

/** A new block of pieces side by side. */
export async function assemble(
  work: Workspace,
  rows: number,
  pieces: readonly Piece[],
): Promise<Block> {
  const total = pieces.reduce((width, { count }) => width + count, 0);
  const target = newBlock(work, rows, total);
  let offset = 0;
  for (const { source, count, picks } of [...pieces, { count: target.width - total }]) {
    if (count === 0) continue;
    const inPlace = !picks || (source?.rows === rows && picks.every((pick, row) => pick === row));
    const picked = source && !inPlace ? await work.pick(source, picks) : undefined;
    await work.run("copyColumns", rows, 2 * count, {
      target,
      targetWidth: target.width,
      offset,
      count,
      source: picked ?? source,
      sourceWidth: source?.width,
    });
    picked?.release();
    offset += count;
  }
  return target;
}

/** Each row of the block times its factor, as a new block. */
export async function scaleRows(
  work: Workspace,
  a: Block,
  factors: Table<Float64Array>,
): Promise<Block> {
  const y = newBlock(work, a.rows, a.width);
  await work.run("mixRows", a.rows, a.width, { a, factors, scale: 1, y, width: a.width });
  return y;
}

/** Vectors as the columns of a new block. */
export async function blockOfColumns(
  work: Workspace,
  rows: number,
  columns: readonly ArrayLike<number>[],
): Promise<Block> {
  const width = padded(columns.length);
  return work.tableOf(await sideBySide(columns, rows, width, work.signal), width);
}

/** The squared length of each column. */
export async function columnNorms(work: Workspace, block: Block): Promise<Float64Array> {
  const { width } = block;
  const args = {
    vectors: block,
    products: block,
    values: new Float64Array(width),
    width,
    out: sum(width),
  };
  return (await work.run("squaredResiduals", block.rows, width, args)).out;
}

/** The squared length of each row. */
export async function squaredNorms(work: Workspace, rows: Rows): Promise<Float64Array> {
  const out = work.table(Float64Array, rows.rows);
  await work.run("rowNorms", rows, rows.rowLength, { out });
  const norms = await work.read(out);
  out.release();
  return norms;
}
