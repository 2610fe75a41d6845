import { invalidInput, isObject } from "./error.js";
import { isGraph } from "./graph.js";
import type { PointSnapshot, Points } from "./types.js";

/** Takes `{ points, ids }`, or bare points as a snapshot without ids. */
export function asPointSnapshot(snapshot: unknown): PointSnapshot {
  if (isGraph(snapshot))
    throw invalidInput("this method clusters points, but was given a graph", snapshot);
  if (!isObject(snapshot) || !("points" in snapshot)) return { points: snapshot as Points };
  const stray = Object.keys(snapshot).find((key) => key === "k" || key === "weights");
  if (stray) throw invalidInput(`a snapshot holds points and ids, not ${stray}`, stray);
  return { points: snapshot.points, ids: snapshot.ids } as PointSnapshot;
}
