import asc from "assemblyscript/asc";
import { readFileSync } from "node:fs";

/** Operations on single numbers, or bytes read, in a second. */
export type Peaks = Record<"f64" | "f32" | "i16" | "bytes", number>;

const ROUNDS = 1e7;

/** About as much as the workloads' kernels go through, and far more than a core's own cache. */
const STREAMED_BYTES = 2 ** 25;

export async function measurePeaks(): Promise<Peaks> {
  const source = readFileSync(new URL("../../assembly/peaks.ts", import.meta.url), "utf8");
  const options = {
    optimizeLevel: 3,
    enable: ["simd"],
    runtime: "stub",
    initialMemory: STREAMED_BYTES / 65536,
  };
  const { binary, error } = await asc.compileString(source, options as never);
  if (!binary) throw error ?? new Error("peaks.ts gave no module");
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(binary as BufferSource));
  // Pages that were never written would all be one page.
  new Uint8Array((exports.memory as WebAssembly.Memory).buffer).fill(1, 128);

  function perSecond(name: string, count: number): number {
    const seconds = Array.from({ length: 20 }, () => {
      const start = performance.now();
      (exports[name] as (count: number) => void)(count);
      return (performance.now() - start) / 1000;
    });
    return count / Math.min(...seconds);
  }
  return {
    f64: 12 * 2 * perSecond("doubles", ROUNDS),
    f32: 12 * 4 * perSecond("singles", ROUNDS),
    i16: 12 * 8 * perSecond("shorts", ROUNDS),
    bytes: perSecond("stream", STREAMED_BYTES),
  };
}
