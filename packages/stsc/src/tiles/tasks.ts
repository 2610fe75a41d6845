// The three rounds of tasks: blocks of rows deal their points to tiles, tiles send their labels back, and
// the blocks choose among them. The build bundles this file, with all it imports, for the engine.
//
// In parcels, a point's row is written as ~row for a tile that only has it in its border.
import { pace } from "@shoal/data/internal";
import { type Engine, createEngine } from "@shoal/engine";
import { type Group, type Outcome, withWorkspace } from "@shoal/engine/internal";
import { type Cut, rowsOfTiles, tileOf } from "./cuts.js";
import { type Parts, type Tally, chooseParts } from "./tally.js";
import { type TileSettings, clusterTile } from "./tile.js";
import type { View } from "./views.js";

interface Layout {
  readonly columns: number;
  readonly blockRows: number;
}

export interface Dealing extends Layout {
  readonly cuts: readonly Cut[];
  readonly border: readonly number[];
  readonly overlap: number;
  /** The tiles to deal to. Default: all. */
  readonly only?: readonly number[];
}

/** Sends each tile records of a row and its point. */
export async function deal(
  { index, values: data, shared }: Group<Dealing>,
  signal: AbortSignal,
): Promise<Outcome<void>> {
  const { columns, blockRows, cuts, border, overlap, only } = shared;
  const lists = await rowsOfTiles(
    cuts,
    { data, rows: data.length / columns, columns },
    border,
    overlap,
    signal,
  );
  const parcels = new Map<number, Float64Array>();
  for (const [tile, rows] of lists) {
    if (only && !only.includes(tile)) continue;
    await pace(signal);
    const records = new Float64Array(rows.length * (columns + 1));
    for (let i = 0, at = 0; i < rows.length; i++) {
      const row = index * blockRows + rows[i];
      records[at++] = tileOf(cuts, data, rows[i] * columns) === tile ? row : ~row;
      for (let j = 0; j < columns; j++) records[at++] = data[rows[i] * columns + j];
    }
    parcels.set(tile, records);
  }
  return { result: undefined, parcels };
}

export type Clustering = Layout & { readonly settings: TileSettings };

/** The tasks on a thread have an engine of their own there. */
let engine: Engine | undefined;

/** Sends each block records of a row, this tile and the row's label in it. */
export async function cluster(
  { index, values, shared }: Group<Clustering>,
  signal: AbortSignal,
): Promise<Outcome<View>> {
  const { columns, blockRows, settings } = shared;
  const rows = values.length / (columns + 1);
  const data = new Float64Array(rows * columns);
  for (let i = 0; i < rows; i++)
    for (let j = 0; j < columns; j++) data[i * columns + j] = values[i * (columns + 1) + 1 + j];
  engine ??= createEngine({ inline: true });
  const { labels, ...view } = await withWorkspace({ engine, signal }, undefined, (work) =>
    clusterTile(work, { data, rows, columns }, settings),
  );

  // Rows arrive in ascending order, so those of a block lie side by side.
  const records = new Float64Array(3 * rows);
  const starts = new Map<number, number>();
  for (let i = rows - 1; i >= 0; i--) {
    const row = (records[3 * i] = values[i * (columns + 1)]);
    records[3 * i + 1] = index;
    records[3 * i + 2] = labels[i];
    starts.set(Math.floor(Math.max(row, ~row) / blockRows), 3 * i);
  }
  const parcels = new Map<number, Float64Array>();
  let end = records.length;
  for (const [block, start] of starts) {
    parcels.set(block, records.subarray(start, end));
    end = start;
  }
  return { result: view, parcels };
}

export type Choosing = Pick<Layout, "blockRows"> & { readonly rows: number; readonly parts: Parts };

/** Sends the block itself each row's part. */
export async function choose(
  { index, values, shared }: Group<Choosing>,
  signal: AbortSignal,
): Promise<Outcome<Tally>> {
  const { rows, blockRows, parts } = shared;
  const first = index * blockRows;
  const { chosen, tally } = await chooseParts(
    parts,
    values,
    first,
    Math.min(blockRows, rows - first),
    signal,
  );
  return { result: tally, parcels: new Map([[index, Float64Array.from(chosen)]]) };
}
