// The functions of tasks.ts, as the engine takes them.
import type { Group, Outcome, Task } from "@shoal/engine/internal";
import { source } from "../generated/task.js";
import type * as entries from "./tasks.js";

type Entries = typeof entries;

type TaskOf<Entry> = Entry extends (
  group: Group<infer Shared>,
  signal: AbortSignal,
) => Promise<Outcome<infer Result>>
  ? Task<Shared, Result>
  : never;

export function task<Name extends keyof Entries>(entry: Name): TaskOf<Entries[Name]> {
  const bundle = { name: "neighbours-partitioned", source: source() };
  return { bundle, entry } as unknown as TaskOf<Entries[Name]>;
}
