// A worker thread's program. The build embeds it as a string. An --input-type in NODE_OPTIONS decides
// whether Node reads that as a script or as a module, so it must neither import nor require at run time.
import type { Kernels } from "@shoal/core-wasm";
import { CallQueue } from "@shoal/data/internal";
import {
  BETWEEN_CHUNKS,
  type Bundle,
  type Job,
  type Message,
  type Reply,
  type Request,
  type TaskRequest,
  compileBundle,
  hasUnclaimed,
  runNextChunk,
} from "./job.js";

/** How long one job may run before the other calls' jobs get a turn. */
const TURN_MS = 10;

/** How long to look out for the next request before sleeping. Being woken takes a good part of a short pass. */
const LINGER_MS = 2;

const threads = process.getBuiltinModule("node:worker_threads");
const { parentPort } = threads;
const { module, memory, words, state } = threads.workerData as {
  module: WebAssembly.Module;
  memory: WebAssembly.Memory;
  words: Int32Array;
  state: Int32Array;
};
const kernels = new WebAssembly.Instance(module, { env: { memory } }).exports as unknown as Kernels;

/** Runs the job's next chunk, with the job's id as this worker's state. Says whether more are left. */
function advance(job: Job, lane: number): boolean {
  // A retired worker must claim nothing, since it may be terminated at any moment.
  if (Atomics.compareExchange(state, 0, BETWEEN_CHUNKS, job.id) !== BETWEEN_CHUNKS) return false;
  try {
    runNextChunk(kernels, words, job, lane);
  } finally {
    Atomics.compareExchange(state, 0, job.id, BETWEEN_CHUNKS);
  }
  return hasUnclaimed(words, job);
}

/** When each job that has given way did so, earliest first. */
const pausedAt: number[] = [];

async function giveWay(): Promise<void> {
  pausedAt.push(performance.now());
  await new Promise(setImmediate);
  pausedAt.shift();
}

let knownBytes = 0;

/**
 * V8 can leave a thread with a stale size after another has grown the memory, and `memory.fill` then
 * traps beyond that size. Growing by nothing refreshes it.
 */
function noteGrowth({ memoryBytes }: Job): void {
  if (memoryBytes <= knownBytes) return;
  memory.grow(0);
  knownBytes = memoryBytes;
}

async function runJob(job: Job, lane: number): Promise<void> {
  if (!hasUnclaimed(words, job)) return;
  noteGrowth(job);
  // New jobs go first, but together for one turn only: a stream of them must not starve a long one.
  if (pausedAt.length > 0 && performance.now() > pausedAt[0] + TURN_MS) await giveWay();
  let turnEnd = performance.now() + TURN_MS;
  while (advance(job, lane)) {
    if (performance.now() < turnEnd) continue;
    await giveWay();
    turnEnd = performance.now() + TURN_MS;
  }
}

const bundles = new Map<string, Bundle>();
const tasks = new Map<number, { batch: number; queue: CallQueue; stop: AbortController }>();

/**
 * One batch's tasks run one at a time: if they took turns, they would keep each other's garbage alive and
 * push each other out of the cache. Those of different batches do take turns, whenever they `pace`.
 */
async function runTask(id: number, { bundle, entry, group, batch }: TaskRequest): Promise<unknown> {
  if (bundle.source) bundles.set(bundle.name, compileBundle(bundle.source));
  const queue = [...tasks.values()].find((task) => task.batch === batch)?.queue ?? new CallQueue();
  const stop = new AbortController();
  tasks.set(id, { batch, queue, stop });
  try {
    return await queue.run(
      () => bundles.get(bundle.name)?.[entry](group, stop.signal),
      stop.signal,
    );
  } finally {
    tasks.delete(id);
  }
}

async function serve(id: number, request: Request): Promise<void> {
  const reply = (message: Reply): void => parentPort?.postMessage(message);
  try {
    if ("job" in request) await runJob(request.job, request.lane);
    reply({ id, result: "bundle" in request ? await runTask(id, request) : undefined });
  } catch (thrown) {
    const error = thrown instanceof Error ? thrown : new Error(String(thrown));
    const fields = error.name === "ShoalError" ? { ...error } : undefined;
    reply({ id, failure: { message: error.message, fields } });
  }
}

function lookOut(): Message | undefined {
  for (
    const deadline = performance.now() + LINGER_MS;
    parentPort && performance.now() < deadline;
  ) {
    const received = threads.receiveMessageOnPort(parentPort);
    if (received) return received.message as Message;
  }
  return undefined;
}

let serving = 0;

async function onMessage(first: Message): Promise<void> {
  serving++;
  for (let message: Message | undefined = first; message;) {
    const [id, request]: Message = message;
    if (request) await serve(id, request);
    else tasks.get(id)?.stop.abort();
    const lingers: boolean = request !== undefined && "job" in request && request.job.linger;
    message = serving === 1 && lingers ? lookOut() : undefined;
  }
  serving--;
}

parentPort?.on("message", (message: Message) => void onMessage(message));
