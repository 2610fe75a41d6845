// What the calling thread and the workers agree on. This file is bundled into the worker.
import type { KernelName, Kernels } from "@shoal/core-wasm";

/** Chunks `first` up to `end` of a pass. Argument i is base[i] + chunk·perChunk[i] + lane·perLane[i]. */
export interface Wave {
  readonly kernel: KernelName;
  readonly first: number;
  readonly end: number;
  readonly base: readonly number[];
  readonly perChunk: readonly number[];
  readonly perLane: readonly number[];
  /** Where the first chunk's outputs lie, and the bytes for each chunk's. */
  readonly partials: number;
  readonly partialBytes: number;
  readonly outputLength: number;
}

/** A wave that threads share. */
export interface Job extends Wave {
  /** Where its CLAIMED and DONE lie among the pool's shared words. */
  readonly counters: number;
  /** Whether a worker should stay awake afterwards, as the next job is likely to come soon. */
  readonly linger: boolean;
}

/** The next chunk that no thread has begun, and the first chunk plus how many are finished. */
export const [CLAIMED, DONE] = [0, 1];

export type Request =
  | { readonly job: Job; readonly lane: number }
  /** `source` is sent once to each worker. */
  | {
      readonly bundle: string;
      readonly source?: string;
      readonly entry: string;
      readonly group: unknown;
    };

export interface Failure {
  readonly message: string;
  /** A ShoalError's own fields, which structured cloning would drop. */
  readonly fields?: Record<string, unknown>;
}

export interface Reply {
  readonly id: number;
  readonly result?: unknown;
  readonly failure?: Failure;
}

/** Runs one chunk. `lane` selects scratch memory that no other thread is using. */
export function runChunk(kernels: Kernels, job: Wave, chunk: number, lane: number): void {
  kernels.clear(job.partials + (chunk - job.first) * job.partialBytes, job.outputLength);
  const args = job.base.map((base, i) => base + chunk * job.perChunk[i] + lane * job.perLane[i]);
  kernels[job.kernel](...(args as [number, ...number[]]));
}

/** Claims a chunk and runs it. Says whether there was one. */
export function runNextChunk(kernels: Kernels, words: Int32Array, job: Job, lane: number): boolean {
  const chunk = Atomics.add(words, job.counters + CLAIMED, 1);
  if (chunk >= job.end) return false;
  runChunk(kernels, job, chunk, lane);
  Atomics.add(words, job.counters + DONE, 1);
  return true;
}

export type Bundle = Record<string, (group: unknown) => unknown>;

export function compileBundle(source: string, require: (id: string) => unknown): Bundle {
  const module = { exports: {} as Bundle };
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- a task is Shoal's own bundle
  const evaluate = new Function("module", "exports", "require", source) as (
    ...a: unknown[]
  ) => void;
  evaluate(module, module.exports, require);
  return module.exports;
}
