// Clusters the points of one tile.
import { Random } from "@shoal/data";
import type { Workspace } from "@shoal/engine/internal";
import { piecesOf } from "../affinity.js";
import type { ScalingSettings } from "../options.js";
import { TOLERANCES, mostSoundUnbounded } from "../selection.js";
import { labelRows } from "../stsc.js";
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
  const answers = [];
  for (const piece of found.pieces)
    answers.push(await mostSoundUnbounded(piece, settings.costTolerance ?? TOLERANCES.each));
  const labelling = await labelRows(
    found,
    answers.map(({ k }) => k),
  );
  return {
    labels: labelling.labels,
    shapes: shapesOf(points, labelling),
    mayBeMore: answers.some(({ mayBeMore }) => mayBeMore),
    converged: found.pieces.every((piece) => piece.converged),
  };
}
