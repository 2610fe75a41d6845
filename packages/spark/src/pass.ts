// One pass of a kernel: in the partitions, or else on the driver.
import type { KernelName } from "@shoal/core-wasm";
import type { NumberArray } from "@shoal/data";
import { concatenate } from "@shoal/data/internal";
import {
  type LocalWorkspace,
  type Rows,
  type SpanArgument,
  type Table,
  chunkRowsFor,
} from "@shoal/engine/internal";

import type { Call } from "./call.js";
import type { Argument } from "./protocol.js";
import { type RemoteRows, RemoteTable } from "./residents.js";

export interface PassHost {
  readonly driver: LocalWorkspace;
  readonly call: Call;
  read(table: Table): Promise<NumberArray>;
  onDriver(rows: Rows): Promise<Rows>;
}

export type Given = Record<string, SpanArgument | number | undefined>;
export type Sizing = number | { readonly cost: number; readonly chunkRows: number };

export const kindOf = (argument: Given[string]): string | undefined =>
  typeof argument === "object" && "kind" in argument ? argument.kind : undefined;

const isRemote = (argument: unknown): argument is RemoteTable => argument instanceof RemoteTable;

export async function runInPartitions(
  host: PassHost,
  kernel: KernelName,
  over: Rows | number,
  sizing: Sizing,
  given: Given,
): Promise<object> {
  const rows = typeof over === "number" ? over : over.rows;
  const ledger = host.call.ledger(rows);
  const args: Record<string, Argument> = {};
  let [bytes, outputLength] = [0, 0];
  for (const [name, argument] of Object.entries(given)) {
    if (argument === undefined) continue;
    if (typeof argument === "number") args[name] = argument;
    else if (ArrayBuffer.isView(argument)) bytes += (args[name] = argument.slice()).byteLength;
    else if (argument.kind === "whole")
      bytes += (args[name] = await host.read(argument.table)).byteLength;
    else if (argument.kind === "table")
      args[name] = { kind: "resident", id: (argument as RemoteTable).id };
    else
      outputLength +=
        "length" in (args[name] = argument) ? (argument as { length: number }).length : 0;
  }
  const cost = typeof sizing === "number" ? sizing : sizing.cost;
  const { size } = ledger.layout;
  const chunkRows =
    typeof sizing === "number"
      ? Math.min(size, 2 ** Math.floor(Math.log2(chunkRowsFor(size, cost + 8, outputLength))))
      : sizing.chunkRows;
  ledger.add(() => ({ do: "run", kernel, over: (over as RemoteRows).id, cost, chunkRows, args }), {
    bytes,
  });

  // A pass with no output needs no job of its own.
  const parts = outputLength > 0 ? await ledger.ask<Record<string, Float64Array>>() : [];
  const result: Record<string, Float64Array | number> = { chunkRows };
  for (const [name, argument] of Object.entries(given)) {
    const own = parts.map((part) => part[name]);
    if (kindOf(argument) === "perChunk") result[name] = concatenate(Float64Array, own);
    if (kindOf(argument) === "sum")
      result[name] = own.reduce(
        (total, part) => total.map((value, i) => value + part[i]),
        new Float64Array((argument as { length: number }).length),
      );
  }
  return result;
}

/** For small passes, and those whose tables or chunks do not follow the partitions. */
export async function runOnDriver(
  host: PassHost,
  kernel: KernelName,
  over: Rows | number,
  cost: Sizing,
  given: Given,
): Promise<object> {
  const { driver } = host;
  const args = { ...given };
  const copies = new Map<RemoteTable, Table>();
  for (const [name, argument] of Object.entries(given)) {
    if (isRemote(argument)) {
      args[name] =
        copies.get(argument) ?? (await driver.tableOf(await host.read(argument), argument.width));
      copies.set(argument, args[name]);
    } else if (typeof argument === "object" && "table" in argument && isRemote(argument.table)) {
      args[name] = await host.read(argument.table);
    }
  }
  const rows = typeof over === "number" ? over : await host.onDriver(over);
  const result = await driver.run(kernel, rows, cost, args as never);
  if (rows !== over) (rows as Rows).release();
  for (const [table, copy] of copies) {
    table.release();
    host.call.fill(table, await driver.read(copy));
    copy.release();
  }
  return result;
}
