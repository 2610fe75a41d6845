// The cuts of a k-d tree: choosing them, and sorting points by them.
import { ShoalError, inSlices, sequence } from "@shoal/data/internal";

/** Points as the tiling reads them. */
export interface Cloud {
  readonly data: Float64Array;
  readonly rows: number;
  readonly columns: number;
}

/** Points below `value` go to the first child. A child is a cut's index, or ~ a tile's. */
export interface Cut {
  readonly column: number;
  readonly value: number;
  readonly children: [number, number];
}

/** The root comes first. With no cuts there is one tile. */
export function rootOf(cuts: readonly Cut[]): number {
  return cuts.length > 0 ? 0 : ~0;
}

export function tileOf(cuts: readonly Cut[], point: ArrayLike<number>, at = 0): number {
  let node = rootOf(cuts);
  while (node >= 0) {
    const { column, value, children } = cuts[node];
    node = children[point[at + column] < value ? 0 : 1];
  }
  return ~node;
}

/** A median is taken over at most this many evenly spaced points. */
const MEDIAN_SAMPLE = 2048;

/** The widest column's median, or nothing if the rows are all equal. */
function chooseCut(
  { data, columns }: Cloud,
  rows: Int32Array,
  between: boolean,
): Omit<Cut, "children"> | undefined {
  const values = new Float64Array(Math.min(rows.length, MEDIAN_SAMPLE));
  /** Fills `values`, and gives half their range. */
  const sample = (column: number): number => {
    let [least, most] = [Infinity, -Infinity];
    for (let i = 0; i < values.length; i++) {
      values[i] = data[rows[Math.floor((i * rows.length) / values.length)] * columns + column];
      least = Math.min(least, values[i]);
      most = Math.max(most, values[i]);
    }
    return most / 2 - least / 2;
  };
  const widths = Array.from({ length: columns }, (_, column) => sample(column));
  const column = widths.reduce((widest, width, j) => (width > widths[widest] ? j : widest), 0);
  if (sample(column) === 0) return undefined;
  values.sort();
  // Equal values cannot be parted, and the first child must not be empty.
  const value = values[Math.max(values.length >> 1, values.lastIndexOf(values[0]) + 1)];
  const below = values[values.indexOf(value) - 1];
  const middle = below / 2 + value / 2;
  return { column, value: between && middle > below ? middle : value };
}

/** The rows whose value in the column is at least `from` and under `below`. */
async function within(
  cloud: Cloud,
  rows: Int32Array,
  column: number,
  [from, below]: number[],
  signal?: AbortSignal,
): Promise<Int32Array> {
  const { data, columns } = cloud;
  const kept = new Int32Array(rows.length);
  let count = 0;
  await inSlices(rows.length, 4, signal, (start, end) => {
    for (let i = start; i < end; i++) {
      const x = data[rows[i] * columns + column];
      kept[count] = rows[i];
      count += Number(x >= from) & Number(x < below);
    }
  });
  return kept.subarray(0, count);
}

/**
 * Cuts the widest column at its median until no tile has more than `most` of the points. With
 * `between`, a cut lies halfway from the median to the value below, and so parts no near copies.
 */
export async function chooseCuts(
  cloud: Cloud,
  most: number,
  between: boolean,
  signal?: AbortSignal,
): Promise<Cut[]> {
  const cuts: Cut[] = [];
  let tiles = 0;
  const grow = async (rows: Int32Array): Promise<number> => {
    const chosen = rows.length > most ? chooseCut(cloud, rows, between) : undefined;
    if (!chosen) return ~tiles++;
    const cut: Cut = { ...chosen, children: [0, 0] };
    const index = cuts.push(cut) - 1;
    cut.children[0] = await grow(
      await within(cloud, rows, cut.column, [-Infinity, cut.value], signal),
    );
    cut.children[1] = await grow(
      await within(cloud, rows, cut.column, [cut.value, Infinity], signal),
    );
    return index;
  };
  await grow(sequence(cloud.rows));
  return cuts;
}

/** The rows of each tile that has any, with those in its border. A point may lie in `overlap` tiles on average. */
export async function rowsOfTiles(
  cuts: readonly Cut[],
  cloud: Cloud,
  border: readonly number[],
  overlap: number,
  signal?: AbortSignal,
): Promise<Map<number, Int32Array>> {
  const lists = new Map<number, Int32Array>();
  let room = overlap * cloud.rows;
  const descend = async (node: number, rows: Int32Array): Promise<void> => {
    if (rows.length === 0) return;
    if (node < 0) {
      lists.set(~node, rows);
      if ((room -= rows.length) > 0) return;
      const message = `the borders put each point in over ${overlap} tiles. Lower borderWidth, or raise maxTilePoints`;
      throw new ShoalError("LIMIT_EXCEEDED", message, { value: border });
    }
    const { column, value, children } = cuts[node];
    await descend(
      children[0],
      await within(cloud, rows, column, [-Infinity, value + border[column]], signal),
    );
    await descend(
      children[1],
      await within(cloud, rows, column, [value - border[column], Infinity], signal),
    );
  };
  await descend(rootOf(cuts), sequence(cloud.rows));
  return lists;
}
