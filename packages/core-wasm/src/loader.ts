import { plain, probe, relaxed, signatures } from "./generated/kernels.js";
import { fromBase64 } from "./host.js";

/** Each kernel's parameters after the chunk, in order. A "span" is an address. */
export type Signatures = typeof signatures;
export type KernelName = keyof Signatures;
export { signatures };

export type Kernels = Record<KernelName, (chunk: number, ...args: number[]) => void> & {
  /** The first address that belongs to the host. */
  heapBase(): number;
  /** Zeroes `count` f64. */
  clear(target: number, count: number): void;
  /** Adds `count` f64 to `target`. */
  addTo(target: number, source: number, count: number): void;
};

export const PAGE_BYTES = 65536;
export const MAX_PAGES = 65536;

/** The kernels come in two builds, which give the same bits. */
export type Build = "plain" | "relaxed";

/** The quickest build that this host can run. */
export function bestBuild(): Build {
  return WebAssembly.validate(fromBase64(probe)) ? "relaxed" : "plain";
}

export function kernelBase64(build: Build): string {
  return build === "relaxed" ? relaxed : plain;
}

export function kernelBinary(build: Build): Uint8Array<ArrayBuffer> {
  return fromBase64(kernelBase64(build));
}

let compiled: WebAssembly.Module | undefined;

/** The compiled kernels. Threads share it by posting it. */
export function kernelModule(): WebAssembly.Module {
  return (compiled ??= new WebAssembly.Module(kernelBinary(bestBuild())));
}

export function createMemory(maximum = MAX_PAGES): WebAssembly.Memory {
  return new WebAssembly.Memory({ initial: 1, maximum, shared: true });
}

export function instantiate(memory: WebAssembly.Memory): Kernels {
  return new WebAssembly.Instance(kernelModule(), { env: { memory } })
    .exports as unknown as Kernels;
}
