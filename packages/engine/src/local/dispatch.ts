// Has threads run a job's chunks.
import type { Kernels } from "@shoal/core-wasm";
import { pace } from "@shoal/data/internal";
import { CLAIMED, DONE, type Wave, runNextChunk } from "./job.js";
import type { Pool } from "./pool.js";

/** How long the calling thread waits for the last chunks by watching their count. A message takes longer. */
const WATCH_MS = 0.25;

/** With `joins`, the calling thread stands in for one of the workers. */
export async function dispatch(
  kernels: Kernels,
  pool: Pool,
  wave: Wave,
  joins: boolean,
  signal?: AbortSignal,
): Promise<void> {
  signal?.throwIfAborted();
  const { first, end } = wave;
  const lanes = Math.min(pool.size, end - first);
  const workers = joins && lanes > 1 ? lanes - 1 : lanes;
  const { words } = pool.counters;
  const counters = await pool.counters.take();
  const job = { ...wave, counters, linger: workers < lanes };
  Atomics.store(words, counters + CLAIMED, first);
  Atomics.store(words, counters + DONE, first);
  const cancel = (): void => void Atomics.store(words, counters + CLAIMED, end);
  const errors: unknown[] = [];
  const fail = (error: unknown): void => {
    cancel();
    errors.push(error);
  };

  async function workHere(): Promise<void> {
    do await pace();
    while (runNextChunk(kernels, words, job, workers));
    const deadline = performance.now() + WATCH_MS;
    while (Atomics.load(words, counters + DONE) < end && performance.now() < deadline);
  }

  signal?.addEventListener("abort", cancel);
  if (signal?.aborted) cancel();
  const replies = Promise.all(
    Array.from({ length: workers }, (_, lane) => pool.work(lane, job).catch(fail)),
  );
  if (job.linger) await workHere().catch(fail);
  // Once all chunks are done, a late worker touches only the counters. Otherwise, even after a failure,
  // every worker must have let go before the pass's memory is freed.
  if (Atomics.load(words, counters + DONE) < end) await replies;
  signal?.removeEventListener("abort", cancel);
  void replies.then(() => pool.counters.giveBack(counters));
  signal?.throwIfAborted();
  if (errors.length > 0) throw errors[0];
}
