// The driver's handles on rows and tables that lie in partitions.
import type { NumberArray } from "@shoal/data";
import { type ArrayType, type Engine, HOME, type Rows, type Table } from "@shoal/engine/internal";
import type { Span } from "./layout.js";
import type { Block, Shape } from "./protocol.js";

let lastId = 0;

/** Unique among calls, rows, tables and files. */
export const newId = (): number => ++lastId;

export class RemoteTable<T extends NumberArray = NumberArray> implements Table<T> {
  readonly kind = "table";
  readonly id = newId();

  constructor(
    readonly type: ArrayType<T>,
    readonly rows: number,
    readonly width: number,
    /** The number of rows that it lines up with. Any that it has beyond those pad the last partition. */
    readonly home: number,
    readonly release: () => void,
  ) {}

  /** Its rows in a partition. */
  within({ first, end }: Span): Span {
    return { first, end: end === this.home ? this.rows : end };
  }
}

export class RemoteRows implements Rows {
  readonly [HOME]: Engine;
  readonly rows: number;
  readonly columns: number;
  readonly sparse: boolean;
  magnitude = 0;
  /** Whether kernels may rewrite them. */
  writable = false;
  released = false;
  /** Calls that use them now. */
  borrowers = 0;
  /** For a Dataset, frees its partitions. */
  free: (() => void) | undefined;

  /** `origin` is what a lost partition is rebuilt from: a block, or what Spark has under the same id. Without one, a step made the rows. */
  constructor(
    engine: Engine,
    readonly id: number,
    public shape: Shape,
    readonly origin?: Block | "spark",
  ) {
    this[HOME] = engine;
    this.rows = shape.rows;
    this.columns = shape.columns;
    this.sparse = shape.sparse;
  }

  get rowLength(): number {
    return this.shape.stored / this.rows;
  }

  release(): void {
    this.released = true;
    this.giveBack(0);
  }

  giveBack(count = 1): void {
    if ((this.borrowers -= count) > 0 || !this.released) return;
    this.free?.();
    this.free = undefined;
  }
}
