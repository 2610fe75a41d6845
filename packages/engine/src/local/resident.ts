import type { Chunk } from "@shoal/core-wasm";
import type { NumberArray } from "@shoal/data";
import type { RowSource, RowStorage } from "@shoal/data/internal";
import {
  type ArrayType,
  type Engine,
  type Gathered,
  HOME,
  type Rows,
  type Table,
} from "../workspace.js";
import { type Arena, type Block, aligned } from "./arena.js";

/** A block with one owner and any number of borrowers. It is freed when the last has let go. */
export abstract class Resident {
  readonly #arena: Arena;
  readonly #bytes: number;
  #block: Block | undefined;
  #holders = 1;
  #released = false;

  constructor(arena: Arena, bytes: number) {
    this.#arena = arena;
    this.#bytes = bytes;
  }

  /** Allocates the block. This must come before any use. */
  place(): void {
    if (!this.#released) this.#block ??= this.#arena.allocate(this.#bytes);
  }

  get address(): number {
    return (this.#block as Block).address;
  }

  get released(): boolean {
    return this.#released;
  }

  protected view<T extends NumberArray>(type: ArrayType<T>, offset: number, length: number): T {
    return this.#arena.view(type, this.address + offset, length);
  }

  borrow(): void {
    this.#holders++;
  }

  giveBack(): void {
    if (--this.#holders === 0 && this.#block) this.#arena.free(this.#block);
  }

  release(): void {
    if (this.#released) return;
    this.#released = true;
    this.giveBack();
  }
}

export class LocalTable<T extends NumberArray = NumberArray> extends Resident implements Table<T> {
  readonly kind = "table";

  constructor(
    arena: Arena,
    readonly type: ArrayType<T>,
    readonly rows: number,
    readonly width: number,
  ) {
    super(arena, rows * width * type.BYTES_PER_ELEMENT);
  }

  get values(): T {
    return this.view(this.type, 0, this.rows * this.width);
  }
}

type Shape = Omit<RowSource, "copy">;

/** Byte offsets of a dataset's parts in its block: the values, then a sparse one's structure. */
function layOut({ rows, stored, single, sparse }: Shape) {
  const indices = aligned(stored * (single ? 4 : 8));
  const indptr = indices + aligned(4 * stored);
  return { indices, indptr, bytes: sparse ? indptr + 4 * (rows + 1) : indices };
}

export class LocalRows extends Resident implements Rows {
  readonly [HOME]: Engine;
  readonly rows: number;
  readonly columns: number;
  readonly sparse: boolean;
  readonly single: boolean;
  readonly stored: number;
  magnitude = 0;

  constructor(engine: Engine, arena: Arena, shape: Shape) {
    super(arena, layOut(shape).bytes);
    this[HOME] = engine;
    this.rows = shape.rows;
    this.columns = shape.columns;
    this.sparse = shape.sparse;
    this.single = shape.single;
    this.stored = shape.stored;
  }

  get rowLength(): number {
    return this.stored / this.rows;
  }

  get bytes(): Uint8Array {
    return this.view(Uint8Array, 0, layOut(this).bytes);
  }

  get storage(): RowStorage {
    const values = this.single
      ? this.view(Float32Array, 0, this.stored)
      : this.view(Float64Array, 0, this.stored);
    if (!this.sparse) return { values };
    const { indices, indptr } = layOut(this);
    return {
      values,
      indices: this.view(Int32Array, indices, this.stored),
      indptr: this.view(Int32Array, indptr, this.rows + 1),
    };
  }

  /** The storage as tables of one number a row, which own nothing. */
  get tables(): Omit<Gathered, "work" | "rows"> {
    const view = <T extends NumberArray>(
      values: T,
    ): Table<T> & Pick<LocalTable<T>, "address" | "values"> => {
      const type = values.constructor as ArrayType<T>;
      return {
        kind: "table",
        rows: values.length,
        width: 1,
        type,
        address: values.byteOffset,
        values,
        release() {},
      };
    };
    const { values, indptr, indices } = this.storage;
    return {
      values: view(values),
      indptr: indptr && view(indptr),
      indices: indices && view(indices),
    };
  }

  chunk(start: number, rows: number): Chunk {
    const { address, columns, single } = this;
    if (!this.sparse) {
      const values = address + start * columns * (single ? 4 : 8);
      return { start, rows, columns, single, values, indptr: 0, indices: 0 };
    }
    const offsets = layOut(this);
    const indptr = address + offsets.indptr + 4 * start;
    return {
      start,
      rows,
      columns,
      single,
      values: address,
      indptr,
      indices: address + offsets.indices,
    };
  }
}
