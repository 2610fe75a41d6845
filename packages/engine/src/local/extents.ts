// The sizes of a pass's arguments, which only the checked build of the kernels asks for.
import { type Extent, type KernelName, signatures } from "@shoal/core-wasm";
import type { SpanArgument, Table } from "../workspace.js";

function extentOf(name: string, argument: SpanArgument, chunkRows: number): Extent {
  const rowBytes = ({ width, type }: Table): number => width * type.BYTES_PER_ELEMENT;
  if (ArrayBuffer.isView(argument)) return { name, bytes: argument.byteLength };
  switch (argument.kind) {
    case "table": {
      const bytes = argument.rows * rowBytes(argument);
      return { name, bytes, perChunk: chunkRows * rowBytes(argument) };
    }
    case "whole":
      return { name, bytes: argument.table.rows * rowBytes(argument.table) };
    case "scratch":
      return { name, bytes: argument.bytes };
    default:
      return { name, bytes: 8 * argument.length };
  }
}

export function extentsOf(
  { kernel, args }: { kernel: KernelName; args: Record<string, SpanArgument | number | undefined> },
  chunkRows: number,
): (Extent | undefined)[] {
  return Object.keys(signatures[kernel]).map((name) => {
    const argument = args[name];
    return typeof argument === "object" ? extentOf(name, argument, chunkRows) : undefined;
  });
}
