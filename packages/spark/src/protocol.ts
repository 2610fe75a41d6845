// What the driver asks of one partition. These travel through Spark as opaque bytes.
import type { KernelName } from "@shoal/core-wasm";
import type { ErrorCode, NumberArray } from "@shoal/data";
import type { RowSource, RowStorage } from "@shoal/data/internal";
import type { Output, Scratch, Task } from "@shoal/engine/internal";

export type Shape = Omit<RowSource, "copy">;

/** Checked rows outside an engine. */
export interface Block extends Shape {
  readonly storage: RowStorage;
}

export function sourceOf({ storage, ...shape }: Block): RowSource {
  const { values, indptr, indices } = storage;
  function copy(target: RowStorage, start: number, end: number): void {
    const [first, last] = indptr
      ? [indptr[start], indptr[end]]
      : [start * shape.columns, end * shape.columns];
    target.values.set(values.subarray(first, last), first);
    if (indices) target.indices?.set(indices.subarray(first, last), first);
    if (indptr) target.indptr?.set(indptr.subarray(start, end + 1), start);
  }
  return { ...shape, copy };
}

export type Argument =
  number | NumberArray | Output | Scratch | { readonly kind: "resident"; readonly id: number };

/** Steps that change a partition. The driver logs them, so that a lost partition can be rebuilt. */
export type Step =
  /** Rows that stay until they are dropped. With no `block`, they come from a file that Spark has read. */
  | { readonly do: "attach"; readonly id: number; readonly columns: number; readonly block?: Block }
  | {
      readonly do: "table";
      readonly id: number;
      readonly width: number;
      readonly values: NumberArray;
    }
  | { readonly do: "copy" | "rowsOf"; readonly id: number; readonly from: number }
  | {
      readonly do: "run";
      readonly kernel: KernelName;
      readonly over: number | undefined;
      readonly cost: number;
      readonly chunkRows: number;
      readonly args: Readonly<Record<string, Argument>>;
    }
  | { readonly do: "release"; readonly id: number };

export type Query =
  | { readonly do: "read"; readonly id: number; readonly start: number; readonly end: number }
  | { readonly do: "take"; readonly id: number; readonly picks: Int32Array }
  | { readonly do: "export" | "print"; readonly id: number }
  | { readonly do: "close"; readonly drop: readonly number[] };

export interface PartitionOrder {
  /** Which call this is for, and which rows of how many. */
  readonly call: number;
  readonly first: number;
  readonly rows: number;
  readonly total: number;
  /** How many steps the partition has had before these. */
  readonly done: number;
  readonly steps: readonly Step[];
  readonly query?: Query;
  /** The files' ids, whose blocks follow the order in its message. */
  readonly sources: readonly number[];
}

export type Order =
  PartitionOrder | { readonly task: Task<unknown, unknown>; readonly input: unknown };

export type Answer =
  | { readonly result: unknown }
  /** The partition is not here, or not as the driver left it. */
  | { readonly missing: true }
  | {
      readonly failure: {
        readonly message: string;
        readonly code?: ErrorCode;
        readonly value?: unknown;
        readonly row?: number;
        readonly column?: number;
      };
    };
