import { type Kernels, MAX_PAGES, PAGE_BYTES, createMemory, instantiate } from "@shoal/core-wasm";
import { type NumberArray, ShoalError } from "@shoal/data";
import type { ArrayType } from "../workspace.js";

/** A cache line: threads that write to different blocks never share one. */
const ALIGNMENT = 64;

/** The last page stays unused, so that the end of every block is still a 32-bit address. */
const LIMIT = (MAX_PAGES - 1) * PAGE_BYTES;

export function aligned(bytes: number): number {
  return Math.max(1, Math.ceil(bytes / ALIGNMENT)) * ALIGNMENT;
}

export interface Block {
  readonly address: number;
  readonly bytes: number;
}

function gibibytes(bytes: number): string {
  return `${(bytes / 2 ** 30).toFixed(2)} GiB`;
}

function reserveMemory(): WebAssembly.Memory {
  try {
    return createMemory();
  } catch (cause) {
    throw new ShoalError(
      "LIMIT_EXCEEDED",
      "cannot reserve the 10 GiB of address space that a WebAssembly memory needs. Under an address-space limit (ulimit -v), raise it or start Node with --disable-wasm-trap-handler",
      { cause },
    );
  }
}

/** Hands out blocks of one shared WebAssembly memory: first fit, with freed neighbours joined. */
export class Arena {
  readonly memory = reserveMemory();
  readonly kernels: Kernels = instantiate(this.memory);
  /** Ordered by address. */
  readonly #free: { address: number; bytes: number }[];
  #buffer: ArrayBufferLike = this.memory.buffer;
  #used = 0;

  constructor() {
    const address = aligned(this.kernels.heapBase());
    this.#free = [{ address, bytes: LIMIT - address }];
  }

  get usedBytes(): number {
    return this.#used;
  }

  get reservedBytes(): number {
    return this.#buffer.byteLength;
  }

  allocate(size: number): Block {
    const bytes = aligned(size);
    const at = this.#free.findIndex((gap) => gap.bytes >= bytes);
    if (at < 0) {
      throw new ShoalError(
        "LIMIT_EXCEEDED",
        `this needs ${gibibytes(bytes)} on top of ${gibibytes(this.#used)} in use, but an engine's memory holds 4 GiB. Use float32 data, smaller batches or Spark`,
        { value: bytes },
      );
    }
    const gap = this.#free[at];
    const block = { address: gap.address, bytes };
    this.#growTo(block.address + bytes);
    gap.address += bytes;
    gap.bytes -= bytes;
    if (gap.bytes === 0) this.#free.splice(at, 1);
    this.#used += bytes;
    return block;
  }

  #growTo(end: number): void {
    const size = this.#buffer.byteLength;
    if (end <= size) return;
    // Growing is slow and untouched pages cost nothing, so take a quarter more.
    const pages = Math.min(MAX_PAGES - 1, Math.ceil((1.25 * end) / PAGE_BYTES) + 16);
    try {
      this.memory.grow(pages - size / PAGE_BYTES);
    } catch (cause) {
      const message = `the system refused ${gibibytes(end)} of memory. Use float32 data, smaller batches or Spark`;
      throw new ShoalError("LIMIT_EXCEEDED", message, { value: end, cause });
    }
    this.#buffer = this.memory.buffer;
  }

  free({ address, bytes }: Block): void {
    this.#used -= bytes;
    const free = this.#free;
    let at = 0;
    while (at < free.length && free[at].address < address) at++;
    const before = at > 0 && free[at - 1].address + free[at - 1].bytes === address;
    const after = at < free.length && free[at].address === address + bytes;
    if (before) free[at - 1].bytes += bytes + (after ? free.splice(at, 1)[0].bytes : 0);
    else if (after) free[at] = { address, bytes: bytes + free[at].bytes };
    else free.splice(at, 0, { address, bytes });
  }

  view<T extends NumberArray>(type: ArrayType<T>, address: number, length: number): T {
    return new type(this.#buffer, address, length);
  }
}
