// Bundles of tasks, for running on the calling thread.
import { type Build, kernelBase64 } from "@shoal/core-wasm";
import { ShoalError } from "@shoal/data";
import { host } from "../host/index.js";
import type { TaskBundle } from "../tasks.js";
import type { Bundle } from "./job.js";

/** By their source. */
const originals = new Map<string, Bundle>();
/** By their name. */
const compiled = new Map<string, Bundle>();

/**
 * Gives a bundle's source on first use, from a `text` that has marks in place of the kernels. It notes the
 * module that the bundle was built from, so that this thread can run its tasks without evaluating a
 * string. The code that the build generates calls this.
 */
export function builtFrom(entries: object, text: string): () => string {
  let source: string | undefined;
  return () => {
    source ??= text.replace(/<(plain|relaxed) kernels>/g, (_, build: Build) => kernelBase64(build));
    originals.set(source, entries as Bundle);
    return source;
  };
}

export function entriesOf({ name, source }: TaskBundle): Bundle {
  const known = originals.get(source) ?? compiled.get(name);
  if (known) return known;
  if (!host.compile) {
    throw new ShoalError("WORKER_FAILED", `the tasks of ${name} need a worker in this host`);
  }
  const entries = host.compile(source);
  compiled.set(name, entries);
  return entries;
}
