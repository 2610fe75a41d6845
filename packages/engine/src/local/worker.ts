// A worker thread's program. The build embeds it as a string.
import type { Kernels } from "@shoal/core-wasm";
import { parentPort, workerData } from "node:worker_threads";
import {
  type Job,
  type Reply,
  type Request,
  type TaskFunction,
  compileTask,
  runChunk,
} from "./job.js";

/** How long one job may run before the other calls' jobs get a turn. */
const TURN_MS = 10;

const { module, memory } = workerData as { module: WebAssembly.Module; memory: WebAssembly.Memory };
const kernels = new WebAssembly.Instance(module, { env: { memory } }).exports as unknown as Kernels;
const tasks = new Map<string, TaskFunction>();

async function runJob(job: Job, lane: number): Promise<void> {
  let turnEnd = performance.now() + TURN_MS;
  for (let chunk; (chunk = kernels.claim(job.counter)) < job.end;) {
    runChunk(kernels, job, chunk, lane);
    if (performance.now() < turnEnd) continue;
    await new Promise(setImmediate);
    turnEnd = performance.now() + TURN_MS;
  }
}

async function serve(id: number, request: Request): Promise<void> {
  const reply = (message: Reply): void => parentPort?.postMessage(message);
  try {
    if ("job" in request) return reply({ id, result: await runJob(request.job, request.lane) });
    if (request.source) tasks.set(request.task, compileTask(request.source, require));
    reply({ id, result: await tasks.get(request.task)?.(request.input) });
  } catch (thrown) {
    const error = thrown instanceof Error ? thrown : new Error(String(thrown));
    const fields = error.name === "ShoalError" ? { ...error } : undefined;
    reply({ id, failure: { message: error.message, fields } });
  }
}

parentPort?.on("message", ([id, request]: [number, Request]) => void serve(id, request));
