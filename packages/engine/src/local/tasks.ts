// The second primitive on one machine.
import { pace } from "@shoal/data/internal";
import type { Task } from "../workspace.js";
import { type TaskFunction, compileTask } from "./job.js";
import type { Pool } from "./pool.js";

const compiled = new Map<string, TaskFunction>();

async function performHere<Input, Result>(
  task: Task<Input, Result>,
  input: Input,
): Promise<Result> {
  const run =
    compiled.get(task.name) ?? compileTask(task.source, (id) => process.getBuiltinModule(id));
  compiled.set(task.name, run);
  return (await run(structuredClone(input))) as Result;
}

export async function mapTask<Input, Result>(
  pool: Pool | undefined,
  task: Task<Input, Result>,
  count: number,
  input: (index: number) => Input | Promise<Input>,
  signal: AbortSignal | undefined,
): Promise<Result[]> {
  signal?.throwIfAborted();
  const results = new Array<Result>(count);
  let next = 0;
  const feed = async (lane: number): Promise<void> => {
    while (next < count) {
      await pace(signal);
      if (next >= count) return;
      const index = next++;
      const given = await input(index);
      results[index] = await (pool ? pool.perform(lane, task, given) : performHere(task, given));
    }
  };
  // Tasks share no memory with the call, so an abort need not wait for those that are running.
  let onAbort = (): void => {};
  const aborted = new Promise<void>((resolve) => (onAbort = resolve));
  signal?.addEventListener("abort", onAbort);
  try {
    // Two feeders for each worker, so that its next input is ready when it finishes one.
    const feeders = Array.from({ length: pool ? 2 * pool.size : 1 }, (_, i) =>
      feed(i % (pool?.size ?? 1)),
    );
    await Promise.race([Promise.all(feeders), aborted]);
    signal?.throwIfAborted();
    return results;
  } finally {
    next = count;
    signal?.removeEventListener("abort", onAbort);
  }
}
