import { loadState, requireState, saveState } from "@shoal/data/internal";
import type { Metric } from "@shoal/linalg/internal";
import { embeddedColumns, embeddedPoint } from "../metric.js";
import { type Cut, rootOf, tileOf } from "./cuts.js";

/**
 * A tile holds the points with lower ≤ x < upper. Outer tiles reach to infinity. Under "cosine" and
 * "haversine", x is the point's unit vector, which for a place has three columns.
 */
export interface Box {
  readonly lower: number[];
  readonly upper: number[];
}

const FORMAT = { model: "stsc-tile-tree", version: 2 };

interface State {
  readonly columns: number;
  readonly cuts: Cut[];
  /** From version 2. */
  readonly metric: Metric;
}

/** A k-d tree whose leaves are the tiles. It can be saved, and used again for other points. */
export class TileTree {
  readonly columns: number;
  /** @internal */
  readonly metric: "euclidean" | "cosine" | "haversine";
  /** @internal */
  readonly cuts: readonly Cut[];

  private constructor(columns: number, cuts: readonly Cut[], metric: Metric) {
    this.metric = metric;
    this.columns = columns;
    this.cuts = cuts;
  }

  /** @internal */
  static of(columns: number, cuts: readonly Cut[], metric: Metric): TileTree {
    return new TileTree(columns, cuts, metric);
  }

  static load(this: void, bytes: Uint8Array): TileTree {
    return loadState(FORMAT, bytes, (state: State, version) => {
      const { columns, cuts } = state;
      const metric = version < 2 ? "euclidean" : state.metric;
      requireState(
        ["euclidean", "cosine"].includes(metric) || (metric === "haversine" && columns === 2),
        "metric and columns",
      );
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
          Number.isInteger(column) &&
          column >= 0 &&
          column < embeddedColumns(columns, metric) &&
          Number.isFinite(value),
      );
      requireState(
        Number.isInteger(columns) && sound && new Set(children).size === 2 * cuts.length,
        "cuts",
      );
      return new TileTree(columns, cuts, metric);
    });
  }

  save(): Promise<Uint8Array> {
    return saveState(FORMAT, { columns: this.columns, cuts: this.cuts, metric: this.metric });
  }

  get tiles(): Box[] {
    const boxes: Box[] = [];
    const visit = (node: number, box: Box): void => {
      if (node < 0) return void (boxes[~node] = box);
      const { column, value, children } = this.cuts[node];
      visit(children[0], { ...box, upper: box.upper.with(column, value) });
      visit(children[1], { ...box, lower: box.lower.with(column, value) });
    };
    const everywhere = (bound: number): number[] =>
      new Array<number>(embeddedColumns(this.columns, this.metric)).fill(bound);
    visit(rootOf(this.cuts), { lower: everywhere(-Infinity), upper: everywhere(Infinity) });
    return boxes;
  }

  /** The index of the tile that holds the point. */
  tileOf(point: ArrayLike<number>): number {
    return tileOf(this.cuts, embeddedPoint(point, this.metric));
  }
}
