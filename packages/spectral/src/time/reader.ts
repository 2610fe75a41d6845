// Turns each snapshot into similarities that can be blended with those of other steps.
import type { Snapshot } from "@shoal/data";
import { oneOf, optional } from "@shoal/data/internal";
import { type Rows, type Workspace, safeScale } from "@shoal/engine/internal";
import { Assigner } from "@shoal/kmeans/internal";
import { factorOfRows } from "@shoal/linalg/internal";
import {
  type GraphSettings,
  distinctRows,
  isFactored,
  pointGraph,
  prepareRows,
} from "@shoal/neighbours/internal";
import {
  type Frame,
  type Reading,
  type Step,
  loadSnapshot,
  requireComparable,
} from "@shoal/timeline/internal";
import type { Similarity } from "../similarity.js";
import { drawInFillValues } from "./fill-values.js";

/** What dot products are taken about. "auto" is the mean for data far from 0, and else 0. */
export type Origin = "auto" | "zero" | "mean";

export type Blendable = Extract<Similarity, { kind: "sparse" | "factor" }>;

export interface SimilarityReading extends Reading {
  readonly similarity: Blendable;
}

/** One step of a model that smooths similarities. */
export type SimilarityStep<Past> = Step<Past, SimilarityReading>;

export const originSchema = { origin: optional(oneOf("auto", "zero", "mean"), "auto") };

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

export async function readSimilarity(
  work: Workspace,
  snapshot: Snapshot,
  settings: ReadSettings,
  known: Frame | undefined,
): Promise<SimilarityReading> {
  const read = await loadSnapshot(work, snapshot, known, settings);
  const { size, index } = read;
  if (read.kind === "graph")
    return {
      frame: read.frame,
      size,
      index,
      similarity: { kind: "sparse", adjacency: read.adjacency },
    };

  const loaded = read.rows;
  const { columns } = loaded;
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
  const rows = isCosine
    ? (await prepareRows(work, loaded, settings))[0]
    : await drawInFillValues(work, loaded);
  const scale = safeScale(rows.magnitude);
  const frame = known ?? {
    columns,
    scale,
    origin: isCosine ? undefined : await originFor(work, rows, scale, settings.origin),
  };
  requireComparable(rows.magnitude, frame);
  const factor = await factorOfRows(work, rows, frame.scale, frame.origin);
  const anchors = { ...(await distinctRows(work, rows)), rows };
  return { frame, size, index, similarity: { kind: "factor", factor, anchors } };
}
