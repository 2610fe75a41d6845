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

/** What parcels for a table hold: its values, those as labels, or records of a row's number and its values. */
export type Contents = "values" | "labels" | "records";

/**
 * Steps that change a partition. The driver logs them, so that a lost partition can be rebuilt. A `source`
 * is the id of something that Spark holds, whose bytes for this partition come with the order.
 */
export type Step =
  /**
   * Rows that stay until they are dropped. If they are not here, they come from `block` or else from the
   * source of the same id. Sparse ones are then triples of a row, a column and a value.
   */
  | {
      readonly do: "attach";
      readonly id: number;
      readonly columns: number;
      readonly sparse: boolean;
      readonly block?: Block;
    }
  | {
      readonly do: "receive";
      readonly id: number;
      readonly source: number;
      readonly width: number;
      readonly contents: Contents;
    }
  /** All that a "checkpoint" saved. */
  | { readonly do: "restore"; readonly source: number }
  | {
      readonly do: "table";
      readonly id: number;
      readonly rows: number;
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

/** Queries that are answered by parcels, which Spark holds. `size` is that of the receiving partitions. */
export type Dispatch =
  /** To the same partition: a table or dense rows, or labels as lines of text. */
  | { readonly do: "pack" | "print"; readonly id: number }
  | { readonly do: "checkpoint" }
  /** Row `picks[i]` of a table goes to row `targets[i]`. */
  | {
      readonly do: "send";
      readonly id: number;
      readonly picks: Int32Array;
      readonly targets: Int32Array;
      readonly size: number;
    }
  | { readonly do: "transpose"; readonly id: number; readonly size: number };

export type Query =
  | { readonly do: "read"; readonly id: number; readonly start: number; readonly end: number }
  | { readonly do: "take"; readonly id: number; readonly picks: Int32Array }
  | { readonly do: "export"; readonly id: number }
  | Dispatch
  | { readonly do: "close"; readonly drop: readonly number[] };

export interface PartitionOrder {
  /** Which call this is for, and which rows of how many. */
  readonly call: number;
  readonly index: number;
  readonly first: number;
  readonly rows: number;
  readonly total: number;
  /** How many of the call's steps the partition stands at before these, and after. */
  readonly done: number;
  readonly reached: number;
  readonly steps: readonly Step[];
  readonly query?: Query;
  /** The ids of the sources, whose bytes follow the order in its message. */
  readonly sources: readonly number[];
}

/** A group's index and values follow it in its message. */
export interface TaskOrder {
  readonly task: Task<unknown, unknown>;
  readonly shared: unknown;
}

export type Order = PartitionOrder | TaskOrder;

/** What a step that makes rows gives. */
export interface Measures {
  readonly magnitude: number;
  readonly stored: number;
}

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
