import { ShoalError, inSlices, loadState, requireState, saveState } from "@shoal/data/internal";

/** Points as the tiling reads them. */
export interface Cloud {
  readonly data: Float64Array;
  readonly rows: number;
  readonly columns: number;
}

/** A tile holds the points with lower ≤ x < upper. Outer tiles reach to infinity. */
export interface Box {
  readonly lower: number[];
  readonly upper: number[];
}

/** Points below `value` go to the first child. A child is a cut's index, or ~ a tile's. */
interface Cut {
  readonly column: number;
  readonly value: number;
  readonly children: [number, number];
}

const FORMAT = { model: "stsc-tile-tree", version: 1 };

/** Borders may add this many times the points, or 2²⁴ in all if that is more. */
const MAX_OVERLAP = 32;

/** A median is taken over at most this many evenly spaced points. */
const MEDIAN_SAMPLE = 2048;

/** The widest column's median, or nothing if the rows are all equal. */
function chooseCut({ data, columns }: Cloud, rows: Int32Array): Omit<Cut, "children"> | undefined {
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
  return { column, value: values[Math.max(values.length >> 1, values.lastIndexOf(values[0]) + 1)] };
}

/** The rows whose value in the column is at least `from` and under `below`. */
async function within(
  cloud: Cloud,
  rows: Int32Array,
  column: number,
  [from, below]: number[],
  signal: AbortSignal | undefined,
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

function allRows({ rows }: Cloud): Int32Array {
  return new Int32Array(rows).map((_, row) => row);
}

/** A k-d tree whose leaves are the tiles. It can be saved, and used again for other points. */
export class TileTree {
  private constructor(
    readonly columns: number,
    /** The root comes first. With no cuts there is one tile. */
    private readonly cuts: readonly Cut[],
  ) {}

  /** Cuts the widest column at its median until no tile has more than `maxTilePoints`. */
  static async build(
    cloud: Cloud,
    maxTilePoints: number,
    signal: AbortSignal | undefined,
  ): Promise<TileTree> {
    const cuts: Cut[] = [];
    let tiles = 0;
    const grow = async (rows: Int32Array): Promise<number> => {
      const chosen = rows.length > maxTilePoints ? chooseCut(cloud, rows) : undefined;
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
    await grow(allRows(cloud));
    return new TileTree(cloud.columns, cuts);
  }

  static load(this: void, bytes: Uint8Array): TileTree {
    return loadState(FORMAT, bytes, ({ columns, cuts }: { columns: number; cuts: Cut[] }) => {
      // Each cut but the root, and each tile, is the child of exactly one earlier cut.
      const children = cuts.flatMap((cut, index) =>
        cut.children.filter(
          (child) =>
            Number.isInteger(child) &&
            (child < 0 ? ~child <= cuts.length : child > index && child < cuts.length),
        ),
      );
      const sound = cuts.every(
        ({ column, value }) =>
          Number.isInteger(column) && column >= 0 && column < columns && Number.isFinite(value),
      );
      requireState(
        Number.isInteger(columns) && sound && new Set(children).size === 2 * cuts.length,
        "cuts",
      );
      return new TileTree(columns, cuts);
    });
  }

  save(): Promise<Uint8Array> {
    return saveState(FORMAT, { columns: this.columns, cuts: this.cuts });
  }

  get tiles(): Box[] {
    const boxes: Box[] = [];
    const visit = (node: number, box: Box): void => {
      if (node < 0) return void (boxes[~node] = box);
      const { column, value, children } = this.cuts[node];
      visit(children[0], { ...box, upper: box.upper.with(column, value) });
      visit(children[1], { ...box, lower: box.lower.with(column, value) });
    };
    const everywhere = (bound: number): number[] => new Array<number>(this.columns).fill(bound);
    visit(this.#root, { lower: everywhere(-Infinity), upper: everywhere(Infinity) });
    return boxes;
  }

  get #root(): number {
    return this.cuts.length > 0 ? 0 : ~0;
  }

  /** The index of the tile that holds the point. */
  tileOf(point: ArrayLike<number>): number {
    let node = this.#root;
    while (node >= 0) {
      const { column, value, children } = this.cuts[node];
      node = children[point[column] < value ? 0 : 1];
    }
    return ~node;
  }

  /** Each tile's rows, with those in its border. */
  async rowsOfTiles(
    cloud: Cloud,
    border: readonly number[],
    signal?: AbortSignal,
  ): Promise<Int32Array[]> {
    const lists: Int32Array[] = [];
    let room = Math.max(2 ** 24, MAX_OVERLAP * cloud.rows);
    const descend = async (node: number, rows: Int32Array): Promise<void> => {
      if (node < 0) {
        lists[~node] = rows;
        if ((room -= rows.length) > 0) return;
        const message = `the borders put each point in over ${MAX_OVERLAP} tiles. Lower borderWidth, or raise maxTilePoints`;
        throw new ShoalError("LIMIT_EXCEEDED", message, { value: border });
      }
      const { column, value, children } = this.cuts[node];
      await descend(
        children[0],
        await within(cloud, rows, column, [-Infinity, value + border[column]], signal),
      );
      await descend(
        children[1],
        await within(cloud, rows, column, [value - border[column], Infinity], signal),
      );
    };
    await descend(this.#root, allRows(cloud));
    return lists;
  }
}
