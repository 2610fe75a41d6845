import { inSlices, loadState, pace, requireState, saveState } from "@shoal/data/internal";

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

/** A median is taken over at most this many evenly spaced points. */
const MEDIAN_SAMPLE = 32768;

/** The widest column's median, or nothing if the rows are all equal. */
function chooseCut({ data, columns }: Cloud, rows: Int32Array): Omit<Cut, "children"> | undefined {
  const count = Math.min(rows.length, MEDIAN_SAMPLE);
  const valuesOf = (column: number): Float64Array =>
    new Float64Array(count).map(
      (_, i) => data[rows[Math.floor((i * rows.length) / count)] * columns + column],
    );
  let [column, widest] = [0, 0];
  for (let j = 0; j < columns; j++) {
    const values = valuesOf(j);
    const width =
      values.reduce((a, b) => Math.max(a, b)) / 2 - values.reduce((a, b) => Math.min(a, b)) / 2;
    if (width > widest) [column, widest] = [j, width];
  }
  if (widest === 0) return undefined;
  const sorted = valuesOf(column).sort();
  // Equal values cannot be parted, and the first child must not be empty.
  return { column, value: sorted[Math.max(count >> 1, sorted.lastIndexOf(sorted[0]) + 1)] };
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
    const { data, columns } = cloud;
    const cuts: Cut[] = [];
    let tiles = 0;
    const grow = async (rows: Int32Array): Promise<number> => {
      await pace(signal);
      const chosen = rows.length > maxTilePoints ? chooseCut(cloud, rows) : undefined;
      if (!chosen) return ~tiles++;
      const cut: Cut = { ...chosen, children: [0, 0] };
      const index = cuts.push(cut) - 1;
      let below = 0;
      await inSlices(rows.length, 8, signal, (start, end) => {
        for (let i = start; i < end; i++) {
          const row = rows[i];
          if (data[row * columns + cut.column] >= cut.value) continue;
          rows[i] = rows[below];
          rows[below++] = row;
        }
      });
      cut.children[0] = await grow(rows.subarray(0, below));
      cut.children[1] = await grow(rows.subarray(below));
      return index;
    };
    await grow(new Int32Array(cloud.rows).map((_, row) => row));
    return new TileTree(columns, cuts);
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

  /** The tile that holds the point, which starts at `offset`. */
  tileOf(point: ArrayLike<number>, offset = 0): number {
    let node = this.#root;
    while (node >= 0) {
      const { column, value, children } = this.cuts[node];
      node = children[point[offset + column] < value ? 0 : 1];
    }
    return ~node;
  }

  /** Visits each tile that holds the point, or would with its border. */
  visitTilesNear(
    point: ArrayLike<number>,
    offset: number,
    border: readonly number[],
    visit: (tile: number) => void,
    node = this.#root,
  ): void {
    if (node < 0) return visit(~node);
    const { column, value, children } = this.cuts[node];
    const x = point[offset + column];
    if (x < value + border[column]) this.visitTilesNear(point, offset, border, visit, children[0]);
    if (x >= value - border[column]) this.visitTilesNear(point, offset, border, visit, children[1]);
  }
}
