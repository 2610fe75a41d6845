// Clusters one tile. The build bundles this file, with all it imports, into a task for the engine.
import { Random } from "@shoal/data";
import { type Engine, createEngine } from "@shoal/engine";
import { type Workspace, withWorkspace } from "@shoal/engine/internal";
import type { Labelling } from "@shoal/spectral/internal";
import { piecesOf } from "../affinity.js";
import type { ScalingSettings } from "../options.js";
import { TOLERANCES, mostSoundUnbounded } from "../selection.js";
import { labelRows } from "../stsc.js";
import type { Cloud } from "./tree.js";
import { type Shape, shapesOf } from "./views.js";

export interface TileInput extends ScalingSettings {
  readonly points: Cloud;
  readonly seed: number;
}

export interface TileResult extends Labelling {
  readonly shapes: Shape[];
  readonly mayBeMore: boolean;
  readonly converged: boolean;
}

export async function clusterTile(
  work: Workspace,
  { points, seed, ...settings }: TileInput,
): Promise<TileResult> {
  if (points.rows === 0)
    return { labels: new Int32Array(0), k: 0, shapes: [], mayBeMore: false, converged: true };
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
    ...labelling,
    shapes: shapesOf(points, labelling),
    mayBeMore: answers.some(({ mayBeMore }) => mayBeMore),
    converged: found.pieces.every((piece) => piece.converged),
  };
}

/** A task has its thread to itself, and an engine of its own there. */
let engine: Engine | undefined;

export function run(input: TileInput): Promise<TileResult> {
  engine ??= createEngine({ inline: true });
  return withWorkspace({ engine }, undefined, (work) => clusterTile(work, input));
}
