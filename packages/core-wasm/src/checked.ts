// The host's side of the checked build, which instrument.js makes.
//
// A checked kernel never sees a real address. Each argument gets a range of virtual addresses, at least
// 16 MiB from any other. Every access looks its address up in a page table, and traps unless all its
// bytes lie within the argument.
import { SPARSE_PADDING } from "./chunk.js";
import { CHUNK, CHUNK_WORDS } from "./generated/layouts.js";
import type { KernelName, Kernels } from "./loader.js";

/** What the checked build exports besides the kernels. */
interface Checks {
  readonly memory: WebAssembly.Memory;
  /** The address of this instance's page table, or 0 before its first call. */
  readonly pageTable: WebAssembly.Global;
  /** The virtual address and the length of the access that trapped. */
  readonly faultAddress: WebAssembly.Global;
  readonly faultBytes: WebAssembly.Global;
}

/** An address has this many bits within its page, which leaves 256 pages. */
export const VIRTUAL_PAGE_BITS = 24;
const PAGES = 256;

/** A page's entry is four words: its argument's virtual address, real address, and bytes as an i64. */
const TABLE_WORDS = 1024;

/** Below this address lie a counter and, for each instance, a page table and a copy of its chunk. */
export const CHECKED_HEAP_BASE = 0x400000;

/** The memory behind one argument. */
export interface Extent {
  readonly name: string;
  readonly bytes: number;
  /** For a table that the chunks divide among them, the most bytes that each may touch. */
  readonly perChunk?: number;
}

export function isChecked(kernels: Kernels): boolean {
  return "pageTable" in kernels;
}

function pageTableOf({ memory, pageTable }: Checks): Uint32Array {
  const words = TABLE_WORDS + CHUNK_WORDS;
  if (pageTable.value === 0) {
    const address = 4 * words * (1 + Atomics.add(new Int32Array(memory.buffer), 0, 1));
    if (address + 4 * words > CHECKED_HEAP_BASE) throw new Error("too many checked instances");
    pageTable.value = address;
  }
  return new Uint32Array(memory.buffer, pageTable.value as number, words);
}

/** The virtual addresses of one call. Page 0 stays unmapped, so an argument that was left out traps. */
class AddressSpace {
  readonly #mapped: (Extent & { start: number })[] = [];
  #nextPage = 1;

  constructor(
    private readonly memory: WebAssembly.Memory,
    private readonly table: Uint32Array,
  ) {
    table.fill(0);
  }

  map(name: string, address: number, bytes: number): number {
    const pageBytes = 2 ** VIRTUAL_PAGE_BITS;
    const start = (this.#nextPage + 0.5) * pageBytes;
    const end = this.#nextPage + 1 + Math.ceil(bytes / pageBytes);
    if (end > PAGES) throw new Error("the arguments are too large for the checked build");
    for (; this.#nextPage < end; this.#nextPage++)
      this.table.set([start, address, bytes], 4 * this.#nextPage);
    this.#mapped.push({ name, bytes, start });
    return start;
  }

  /** Maps a copy of the chunk's description, and those rows alone that it describes. */
  mapChunk(address: number, padding: number): number {
    const chunk = this.table.subarray(TABLE_WORDS);
    chunk.set(new Uint32Array(this.memory.buffer, address, CHUNK_WORDS));
    const [rows, valueBytes] = [chunk[CHUNK.rows], chunk[CHUNK.single] ? 4 : 8];
    const mapPart = (part: CHUNK, name: string, from: number, to: number): void => {
      chunk[part] = this.map(`chunk.${name}`, chunk[part] + from, to - from) - from;
    };
    if (chunk[CHUNK.indptr] === 0) {
      mapPart(CHUNK.values, "values", 0, rows * chunk[CHUNK.columns] * valueBytes);
    } else {
      const indptr = new Int32Array(this.memory.buffer, chunk[CHUNK.indptr], rows + 1);
      const [first, end] = [indptr[0], indptr[rows]];
      mapPart(CHUNK.values, "values", first * valueBytes, end * valueBytes + padding);
      mapPart(CHUNK.indices, "indices", 4 * first, 4 * end);
      mapPart(CHUNK.indptr, "indptr", 0, 4 * (rows + 1));
    }
    return this.map("chunk", chunk.byteOffset, chunk.byteLength);
  }

  describe(address: number): string {
    if (address < 2 ** VIRTUAL_PAGE_BITS) return "an argument that was left out";
    const distance = ({ start, bytes }: Extent & { start: number }): number =>
      Math.max(start - address, address - start - bytes);
    const { name, start, bytes } = this.#mapped.reduce((a, b) =>
      distance(b) < distance(a) ? b : a,
    );
    return `offset ${address - start} of ${name}, which has ${bytes}`;
  }
}

/**
 * Calls a kernel of the checked build. `extents` has an entry for each argument after the chunk, which
 * is undefined for a number or an argument that was left out.
 */
export function callChecked(
  kernels: Kernels,
  kernel: KernelName,
  [chunk, ...args]: readonly number[],
  extents: readonly (Extent | undefined)[],
  chunkNumber = 0,
): void {
  const checks = kernels as unknown as Checks;
  const space = new AddressSpace(checks.memory, pageTableOf(checks));
  const mapped = args.map((argument, i) => {
    if (!extents[i]) return argument;
    const { name, bytes, perChunk } = extents[i];
    const own = perChunk ? Math.min(perChunk, bytes - chunkNumber * perChunk) : bytes;
    return space.map(name, argument, Math.max(0, own));
  });
  checks.faultBytes.value = 0;
  try {
    kernels[kernel](space.mapChunk(chunk, kernel === "sumLinks" ? SPARSE_PADDING : 0), ...mapped);
  } catch (cause) {
    const bytes = checks.faultBytes.value as number;
    if (bytes === 0) throw cause;
    const place = space.describe((checks.faultAddress.value as number) >>> 0);
    throw new RangeError(`${kernel} went out of bounds: ${bytes} bytes at ${place}`, { cause });
  }
}
