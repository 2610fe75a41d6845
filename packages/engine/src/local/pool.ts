import { ShoalError } from "@shoal/data";
import { Counters } from "./counters.js";
import { BETWEEN_CHUNKS, type Job, type TaskRequest } from "./job.js";
import { type Errand, PATIENCE_MS, Thread } from "./thread.js";

/** Workers that start on first use, are replaced when they die, and hold the process only when busy. */
export class Pool {
  readonly counters = new Counters();
  readonly #threads: (Thread | undefined)[] = [];
  /** Workers that were terminated, and may not have exited yet. */
  #retired: Thread[] = [];
  #stopped = false;

  constructor(
    readonly size: number,
    private readonly memory: WebAssembly.Memory,
  ) {}

  /** How many workers are running. */
  get running(): number {
    return this.#threads.filter((thread) => thread?.alive).length;
  }

  #thread(place: number): Thread {
    if (this.#stopped) throw new ShoalError("ENGINE_CLOSED", "the engine has been closed");
    const thread = this.#threads[place];
    return thread?.alive
      ? thread
      : (this.#threads[place] = new Thread(this.memory, this.counters.words));
  }

  start(): void {
    for (let place = 0; place < this.size; place++) this.#thread(place);
  }

  #send(place: number, errand: Errand): void {
    try {
      this.#thread(place).send(errand);
    } catch (error) {
      errand.reject(error);
    }
  }

  /** Has `count` workers claim and run the job's chunks until none is left. Idle ones are asked first. */
  share(job: Job, count: number): Promise<unknown>[] {
    const idle: number[] = [];
    const busy: number[] = [];
    for (let place = 0; place < this.size && idle.length < count; place++) {
      (this.#threads[place]?.isBusy() ? busy : idle).push(place);
    }
    return [...idle, ...busy]
      .slice(0, count)
      .map(
        (place, lane) =>
          new Promise((resolve, reject) =>
            this.#send(place, { request: { job, lane }, resolve, reject }),
          ),
      );
  }

  /** Whether some worker is within one of the job's chunks. */
  isRunning(job: Job): boolean {
    return [...this.#threads, ...this.#retired].some((thread) => thread?.isRunning(job));
  }

  /** Terminates the workers that are still within a chunk of this cancelled job. */
  evict(job: Job): void {
    for (let place = 0; place < this.size; place++) this.#replace(place, job.id);
  }

  /** Says whether the worker's state was `expected`, so that it could be terminated. */
  #replace(place: number, expected: number): boolean {
    const thread = this.#threads[place];
    const orphans = thread?.retire(expected);
    if (!thread || !orphans) return false;
    this.#retired = [...this.#retired.filter(({ exited }) => !exited), thread];
    for (const errand of orphans) this.#send(place, errand);
    return true;
  }

  /** If the worker is busy with anything but this batch, waits until it is free to take a request. */
  async attention(place: number, batch: number): Promise<void> {
    if (!this.#threads[place]?.isBusy(batch)) return;
    await new Promise((resolve, reject) =>
      this.#send(place, { request: { ping: true }, resolve, reject }),
    );
  }

  /** Runs a task on one worker. An abort tells the task to stop, and replaces the worker if it does not. */
  async perform(place: number, request: TaskRequest, signal: AbortSignal): Promise<unknown> {
    let errand!: Errand;
    const reply = new Promise((resolve, reject) => (errand = { request, resolve, reject }));
    let eviction: NodeJS.Timeout | undefined;
    const evict = (): void => {
      // A worker that is within another call's chunk must end it first.
      if (this.#threads[place]?.holds(errand) && !this.#replace(place, BETWEEN_CHUNKS)) {
        eviction?.refresh();
      }
    };
    const cancel = (): void => {
      errand.cancelled = true;
      if (this.#threads[place]?.holds(errand)) this.#threads[place].cancel(errand);
      eviction = setTimeout(evict, 2 * PATIENCE_MS);
    };
    signal.addEventListener("abort", cancel);
    this.#send(place, errand);
    try {
      return await reply;
    } finally {
      clearTimeout(eviction);
      signal.removeEventListener("abort", cancel);
    }
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    await Promise.all([...this.#threads, ...this.#retired].map(async (thread) => thread?.stop()));
  }
}
