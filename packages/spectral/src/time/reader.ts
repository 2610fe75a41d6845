// Turns each snapshot into similarities that can be blended with those of other steps.
import type { Snapshot } from "@shoal/data";
import {
  IdIndex,
  asPointSnapshot,
  invalidInput,
  isGraph,
  loadGraph,
  requireColumns,
} from "@shoal/data/internal";
import { type Rows, type Workspace, largestMagnitude, safeScale } from "@shoal/engine/internal";
import { Assigner } from "@shoal/kmeans/internal";
import { pointGraph } from "../graphs/point-graph.js";
import { type GraphSettings, isFactored } from "../options.js";
import { type Similarity, factorOfRows, prepareRows, scaleWeights } from "../similarity.js";

/** What dot products are taken about. "auto" is the mean for data far from 0, and else 0. */
export type Origin = "auto" | "zero" | "mean";

/** How a model reads its snapshots. The first one fixes it, so that all steps share their units. */
export interface Frame {
  /** Absent for graphs. */
  readonly columns?: number;
  readonly scale: number;
  /** In scaled units. */
  readonly origin?: Float64Array;
}

export type Blendable = Extract<Similarity, { kind: "sparse" | "factor" }>;

export interface Reading {
  readonly frame: Frame;
  readonly size: number;
  readonly index: IdIndex | undefined;
  readonly similarity: Blendable;
}

export interface ReadSettings extends GraphSettings {
  readonly origin: Origin;
  /** Whether a similarity matrix may have negative entries. */
  readonly signed: boolean;
}

/** Beyond this many times their spread from 0, the products of points say more about 0 than about them. */
const FAR = 10;

async function originFor(
  work: Workspace,
  rows: Rows,
  scale: number,
  rule: Origin,
): Promise<Float64Array | undefined> {
  if (rule === "zero") return undefined;
  const { block } = await factorOfRows(work, rows, scale);
  const copy = await work.rowsOf(block);
  block.release();
  const assigner = new Assigner({ work, rows: copy, scale: 1 });
  const { means } = await assigner.assign(await work.take(copy, [0]));
  const { inertia } = await assigner.assign(means);
  assigner.finish();
  assigner.labels.release();
  copy.release();
  const isFar = Math.hypot(...means) > FAR * Math.sqrt(inertia / rows.rows) && inertia > 0;
  return rule === "mean" || isFar ? means.slice(0, rows.columns) : undefined;
}

function requireComparable(magnitude: number, { scale }: Frame): void {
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

export async function readSnapshot(
  work: Workspace,
  snapshot: Snapshot,
  settings: ReadSettings,
  known: Frame | undefined,
): Promise<Reading> {
  const { signal } = work;
  if (known && isGraph(snapshot) !== (known.columns === undefined)) {
    throw invalidInput(
      `the model's steps so far were ${isGraph(snapshot) ? "points, but this is a graph" : "graphs, but this is not"}`,
      snapshot,
    );
  }
  if (isGraph(snapshot)) {
    const { adjacency, index } = await loadGraph(snapshot, {
      signal,
      signed: settings.signed,
      mayBeEmpty: known !== undefined,
    });
    const magnitude = largestMagnitude(adjacency.values);
    const frame = known ?? { scale: safeScale(magnitude) };
    requireComparable(magnitude, frame);
    await scaleWeights(adjacency, frame.scale, signal);
    return { frame, size: adjacency.size, index, similarity: { kind: "sparse", adjacency } };
  }

  const { points, ids } = asPointSnapshot(snapshot);
  const loaded = await work.load(points);
  const { rows: size, columns } = loaded;
  if (known?.columns !== undefined) requireColumns(columns, known.columns);
  const index = ids === undefined ? undefined : await IdIndex.of(ids, size, signal);
  if (!isFactored(settings)) {
    const [rows, scaled] = await prepareRows(work, loaded, settings);
    const { adjacency, ...anchors } = await pointGraph(work, rows, scaled, false);
    return {
      frame: { columns, scale: 1 },
      size,
      index,
      similarity: { kind: "sparse", adjacency, anchors: { ...anchors, rows } },
    };
  }

  const isCosine = settings.affinity === "cosine";
  const rows = isCosine ? (await prepareRows(work, loaded, settings))[0] : loaded;
  const scale = safeScale(rows.magnitude);
  const frame = known ?? {
    columns,
    scale,
    origin: isCosine ? undefined : await originFor(work, rows, scale, settings.origin),
  };
  requireComparable(rows.magnitude, frame);
  const factor = await factorOfRows(work, rows, frame.scale, frame.origin);
  return { frame, size, index, similarity: { kind: "factor", factor } };
}
