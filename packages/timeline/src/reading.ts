// Loads a snapshot, and checks that it fits the steps before it.
import type { Snapshot } from "@shoal/data";
import {
  type Adjacency,
  IdIndex,
  asPointSnapshot,
  invalidInput,
  isGraph,
  loadGraph,
  requireColumns,
} from "@shoal/data/internal";
import { type Rows, type Workspace, largestMagnitude, safeScale } from "@shoal/engine/internal";
import { scaleValues } from "@shoal/linalg/internal";

/** How a model reads its snapshots. The first one fixes it, so that all steps share their units. */
export interface Frame {
  /** Absent for graphs. */
  readonly columns?: number;
  readonly scale: number;
  /** In scaled units. */
  readonly origin?: Float64Array;
}

/** What a timeline needs to know of a snapshot. A model adds whatever it clusters. */
export interface Reading {
  readonly frame: Frame;
  readonly size: number;
  /** Absent if objects are known by their position. */
  readonly index: IdIndex | undefined;
}

export type LoadedSnapshot = Reading &
  (
    | { readonly kind: "graph"; readonly adjacency: Adjacency }
    | { readonly kind: "points"; readonly rows: Rows }
  );

/** Refuses values so much larger than the first step's that their squares would overflow in its units. */
export function requireComparable(magnitude: number, { scale }: Frame): void {
  if (magnitude * scale < 1e30) return;
  throw invalidInput(
    `this snapshot has values of ${magnitude}, too large to compare with those of the first`,
    magnitude,
  );
}

/** The input that decides which engine a step runs on. */
export function pointsOf(snapshot: unknown): unknown {
  return isGraph(snapshot) ? snapshot : asPointSnapshot(snapshot).points;
}

/**
 * A graph's weights come back in the frame's units, and points as they were given. `known` is the
 * frame of the steps before, if there were any. `signed` allows negative similarities.
 */
export async function loadSnapshot(
  work: Workspace,
  snapshot: Snapshot,
  known: Frame | undefined,
  { signed = false } = {},
): Promise<LoadedSnapshot> {
  const { signal } = work;
  if (known && isGraph(snapshot) !== (known.columns === undefined)) {
    throw invalidInput(
      `the model's steps so far were ${isGraph(snapshot) ? "points, but this is a graph" : "graphs, but this is not"}`,
      snapshot,
    );
  }
  if (isGraph(snapshot)) {
    const mayBeEmpty = known !== undefined;
    const { adjacency, index } = await loadGraph(snapshot, { signal, signed, mayBeEmpty });
    const magnitude = largestMagnitude(adjacency.values);
    const frame = known ?? { scale: safeScale(magnitude) };
    requireComparable(magnitude, frame);
    await scaleValues(adjacency.values, frame.scale, signal);
    return { kind: "graph", adjacency, frame, size: adjacency.size, index };
  }

  const { points, ids } = asPointSnapshot(snapshot);
  const rows = await work.load(points);
  const { rows: size, columns } = rows;
  if (known?.columns !== undefined) requireColumns(columns, known.columns);
  const index = ids === undefined ? undefined : await IdIndex.of(ids, size, signal);
  return { kind: "points", rows, frame: known ?? { columns, scale: 1 }, size, index };
}
