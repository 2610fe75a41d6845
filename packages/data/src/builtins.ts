// Importing one of Node's modules loads all its lazy parts too, which slows every start by milliseconds.

export const { types } = process.getBuiltinModule("node:util");

export function crc32(bytes: Uint8Array, start?: number): number {
  return process.getBuiltinModule("node:zlib").crc32(bytes, start);
}
