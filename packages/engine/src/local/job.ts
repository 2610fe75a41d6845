// What the calling thread and the workers agree on. This file is bundled into the worker.
import type { KernelName, Kernels } from "@shoal/core-wasm";

/** Chunks `first` up to `end` of a pass. Argument i is base[i] + chunk·perChunk[i] + lane·perLane[i]. */
export interface Job {
  readonly kernel: KernelName;
  readonly first: number;
  readonly end: number;
  /** The address of the i32 from which threads claim chunks. */
  readonly counter: number;
  readonly base: readonly number[];
  readonly perChunk: readonly number[];
  readonly perLane: readonly number[];
  /** Where the first chunk's outputs lie, and the bytes for each chunk's. */
  readonly partials: number;
  readonly partialBytes: number;
}

export type Request =
  | { readonly job: Job; readonly lane: number }
  /** `source` is sent once to each worker. */
  | { readonly task: string; readonly source?: string; readonly input: unknown };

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
export function runChunk(kernels: Kernels, job: Job, chunk: number, lane: number): void {
  kernels.clear(job.partials + (chunk - job.first) * job.partialBytes, job.partialBytes / 8);
  const args = job.base.map((base, i) => base + chunk * job.perChunk[i] + lane * job.perLane[i]);
  kernels[job.kernel](...(args as [number, ...number[]]));
}

export type TaskFunction = (input: unknown) => unknown;

export function compileTask(source: string, require: (id: string) => unknown): TaskFunction {
  const module = { exports: {} as { run: TaskFunction } };
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- a task is Shoal's own bundle
  const evaluate = new Function("module", "exports", "require", source) as (
    ...a: unknown[]
  ) => void;
  evaluate(module, module.exports, require);
  return module.exports.run;
}
