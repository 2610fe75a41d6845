// Clusters the points of one tile.
import { Random } from "@shoal/data";
import type { Workspace } from "@shoal/engine/internal";
import { piecesOf } from "../affinity.js";
import { labelRows } from "../labelling.js";
import type { ScalingSettings } from "../options.js";
import { MOST_IN_PIECE, TOLERANCES, mostSoundUnbounded } from "../soundness.js";
import type { Cloud } from "./cuts.js";
import { type View, shapesOf } from "./views.js";

export interface TileSettings extends ScalingSettings {
  readonly seed: number;
}

export async function clusterTile(
  work: Workspace,
  points: Cloud,
  { seed, ...settings }: TileSettings,
): Promise<View & { labels: Int32Array }> {
  const found = await piecesOf(
    work,
    await work.load(points),
    { ...settings, graph: "neighbours" },
    new Random(seed),
  );
  const counts = [];
  for (const piece of found.pieces)
    counts.push(await mostSoundUnbounded(piece, settings.costTolerance ?? TOLERANCES.each));
  const labelling = await labelRows(found, counts);
  return {
    labels: labelling.labels,
    shapes: shapesOf(points, labelling),
    mayBeMore: counts.includes(MOST_IN_PIECE),
    converged: found.pieces.every((piece) => piece.converged),
  };
}
