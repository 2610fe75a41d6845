// A worker thread's program. The build embeds it as a string.
import type { Kernels } from "@shoal/core-wasm";
import { CallQueue } from "@shoal/data/internal";
import { parentPort, receiveMessageOnPort, workerData } from "node:worker_threads";
import {
  type Job,
  type Reply,
  type Request,
  type Bundle,
  compileBundle,
  runNextChunk,
} from "./job.js";

/** How long one job may run before the other calls' jobs get a turn. */
const TURN_MS = 10;

/** How long to look out for the next request before sleeping. Being woken takes a good part of a short pass. */
const LINGER_MS = 2;

const { module, memory, words } = workerData as {
  module: WebAssembly.Module;
  memory: WebAssembly.Memory;
  words: Int32Array;
};
const kernels = new WebAssembly.Instance(module, { env: { memory } }).exports as unknown as Kernels;
/** Tasks that took turns would keep each other's garbage alive, and push each other out of the cache. */
const tasks = new CallQueue();
const bundles = new Map<string, Bundle>();

async function runJob(job: Job, lane: number): Promise<void> {
  let turnEnd = performance.now() + TURN_MS;
  while (runNextChunk(kernels, words, job, lane)) {
    if (performance.now() < turnEnd) continue;
    await new Promise(setImmediate);
    turnEnd = performance.now() + TURN_MS;
  }
}

async function serve(id: number, request: Request): Promise<void> {
  const reply = (message: Reply): void => parentPort?.postMessage(message);
  try {
    if ("job" in request) return reply({ id, result: await runJob(request.job, request.lane) });
    if (request.source) bundles.set(request.bundle, compileBundle(request.source, require));
    reply({
      id,
      result: await tasks.run(() => bundles.get(request.bundle)?.[request.entry](request.group)),
    });
  } catch (thrown) {
    const error = thrown instanceof Error ? thrown : new Error(String(thrown));
    const fields = error.name === "ShoalError" ? { ...error } : undefined;
    reply({ id, failure: { message: error.message, fields } });
  }
}

type Message = [id: number, request: Request];

function lookOut(): Message | undefined {
  for (
    const deadline = performance.now() + LINGER_MS;
    parentPort && performance.now() < deadline;
  ) {
    const received = receiveMessageOnPort(parentPort);
    if (received) return received.message as Message;
  }
  return undefined;
}

let serving = 0;

async function onMessage(first: Message): Promise<void> {
  serving++;
  for (let message: Message | undefined = first; message;) {
    const [id, request]: Message = message;
    await serve(id, request);
    message = serving === 1 && "job" in request && request.job.linger ? lookOut() : undefined;
  }
  serving--;
}

parentPort?.on("message", (message: Message) => void onMessage(message));
