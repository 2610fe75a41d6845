// The second primitive on one machine.
import { concatenate, pace } from "@shoal/data/internal";
import type { Counter, Group, Mapped, Outcome, Parcels, Task } from "../tasks.js";
import { type Bundle, compileBundle } from "./job.js";
import type { Pool } from "./pool.js";

export interface LocalParcels extends Parcels {
  /** Ascending. */
  readonly groups: readonly number[];
  valuesOf(group: number): Promise<Float64Array> | Float64Array;
}

const compiled = new Map<string, Bundle>();

/** Runs a task on one worker, or with no pool on this thread. */
export async function perform<Shared, Result>(
  pool: Pool | undefined,
  lane: number,
  task: Task<Shared, Result>,
  group: Group<Shared>,
): Promise<Outcome<Result>> {
  if (pool) return pool.perform(lane % pool.size, task, group);
  const { name, source } = task.bundle;
  const bundle = compiled.get(name) ?? compileBundle(source, (id) => process.getBuiltinModule(id));
  compiled.set(name, bundle);
  return (await bundle[task.entry](structuredClone(group))) as Outcome<Result>;
}

async function sortParcels(
  outcomes: readonly Outcome<unknown>[],
  signal: AbortSignal,
): Promise<LocalParcels> {
  const received = new Map<number, Float64Array[]>();
  for (const { parcels = [] } of outcomes) {
    await pace(signal);
    for (const [group, values] of parcels) {
      if (!received.get(group)?.push(values)) received.set(group, [values]);
    }
  }
  return {
    kind: "parcels",
    groups: [...received.keys()].sort((a, b) => a - b),
    valuesOf: (group) => concatenate(Float64Array, received.get(group) ?? []),
  };
}

export async function mapTask<Shared, Result>(
  pool: Pool | undefined,
  task: Task<Shared, Result>,
  parcels: LocalParcels,
  shared: Shared,
  signal: AbortSignal,
  onDone?: Counter,
): Promise<Mapped<Result>> {
  signal.throwIfAborted();
  const { groups } = parcels;
  const outcomes = new Array<Outcome<Result>>(groups.length);
  let [next, done] = [0, 0];
  const feed = async (lane: number): Promise<void> => {
    while (next < groups.length) {
      const place = next++;
      await pace(signal);
      const index = groups[place];
      const values = await parcels.valuesOf(index);
      outcomes[place] = await perform(pool, lane, task, { index, values, shared });
      if (!signal.aborted) onDone?.(++done, groups.length);
    }
  };
  // Tasks share no memory with the call, so an abort need not wait for those that are running.
  let onAbort = (): void => {};
  const aborted = new Promise<void>((resolve) => (onAbort = resolve));
  signal.addEventListener("abort", onAbort);
  try {
    // Two feeders for each worker, so that its next group is ready when it finishes one.
    const feeders = Array.from({ length: pool ? 2 * pool.size : 1 }, (_, lane) => feed(lane));
    await Promise.race([Promise.all(feeders), aborted]);
    signal.throwIfAborted();
    return {
      results: new Map(outcomes.map(({ result }, place) => [groups[place], result])),
      parcels: await sortParcels(outcomes, signal),
    };
  } finally {
    next = groups.length;
    signal.removeEventListener("abort", onAbort);
  }
}
