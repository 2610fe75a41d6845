import { kernelModule } from "@shoal/core-wasm";
import { type ErrorCode, ShoalError } from "@shoal/data";
import type { Worker } from "node:worker_threads";
import { source } from "../generated/worker.js";
import type { Group, Outcome, Task } from "../tasks.js";
import { Counters } from "./counters.js";
import type { Failure, Job, Reply, Request } from "./job.js";

function workerFailed(reason: string, cause?: unknown): ShoalError {
  return new ShoalError("WORKER_FAILED", `a worker thread ${reason}`, { cause });
}

function revive({ message, fields }: Failure): ShoalError {
  if (!fields) return workerFailed(`failed: ${message}`);
  return new ShoalError(fields.code as ErrorCode, message, fields);
}

/** One worker and the requests that it has not answered yet. */
class Thread {
  readonly #worker: Worker;
  readonly #pending = new Map<
    number,
    { resolve(result: unknown): void; reject(error: Error): void }
  >();
  readonly knownBundles = new Set<string>();
  #nextId = 0;
  #lastError: unknown;
  alive = true;

  constructor(memory: WebAssembly.Memory, words: Int32Array) {
    try {
      const workerData = { module: kernelModule(), memory, words };
      // An inherited --input-type would make the worker read its source as an ES module.
      const threads = process.getBuiltinModule("node:worker_threads");
      this.#worker = new threads.Worker(source, { eval: true, execArgv: [], workerData });
    } catch (cause) {
      throw workerFailed("could not be started; createEngine({ inline: true }) needs none", cause);
    }
    this.#worker.on("message", ({ id, result, failure }: Reply) => {
      const request = this.#pending.get(id);
      this.#pending.delete(id);
      if (this.#pending.size === 0 && this.alive) this.#worker.unref();
      if (failure) request?.reject(revive(failure));
      else request?.resolve(result);
    });
    this.#worker.on("error", (error) => (this.#lastError = error));
    this.#worker.on("exit", (code) => {
      this.alive = false;
      const error = workerFailed(
        `died (exit code ${code}); the call can be repeated`,
        this.#lastError,
      );
      for (const request of this.#pending.values()) request.reject(error);
    });
    this.#worker.unref();
  }

  send(request: Request): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.#worker.postMessage([this.#nextId, request]);
      this.#pending.set(this.#nextId++, { resolve, reject });
      this.#worker.ref();
    });
  }

  async stop(): Promise<void> {
    this.alive = false;
    await this.#worker.terminate();
  }
}

/** Workers that start on first use, are replaced when they die, and hold the process only when busy. */
export class Pool {
  readonly counters = new Counters();
  readonly #threads: (Thread | undefined)[] = [];

  constructor(
    readonly size: number,
    private readonly memory: WebAssembly.Memory,
  ) {}

  /** How many workers are running. */
  get running(): number {
    return this.#threads.filter((thread) => thread?.alive).length;
  }

  #thread(lane: number): Thread {
    const thread = this.#threads[lane];
    return thread?.alive
      ? thread
      : (this.#threads[lane] = new Thread(this.memory, this.counters.words));
  }

  start(): void {
    for (let lane = 0; lane < this.size; lane++) this.#thread(lane);
  }

  /** Has one worker claim and run the job's chunks until none is left. */
  async work(lane: number, job: Job): Promise<void> {
    await this.#thread(lane).send({ job, lane });
  }

  async perform<Shared, Result>(
    lane: number,
    { bundle: { name, source }, entry }: Task<Shared, Result>,
    group: Group<Shared>,
  ): Promise<Outcome<Result>> {
    const thread = this.#thread(lane);
    const code = thread.knownBundles.has(name) ? undefined : source;
    thread.knownBundles.add(name);
    return (await thread.send({ bundle: name, source: code, entry, group })) as Outcome<Result>;
  }

  async stop(): Promise<void> {
    await Promise.all(this.#threads.map(async (thread) => thread?.stop()));
  }
}
