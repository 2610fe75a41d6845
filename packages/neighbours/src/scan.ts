// The neighbours of a few queries, by one pass over the rows and with no index.
import { SHORT_LIST, packCentroids, referenceBatch, tileScratchBytes } from "@shoal/core-wasm";
import { sequence } from "@shoal/data/internal";
import { type Rows, type Workspace, perChunk, scratch } from "@shoal/engine/internal";
import { type Lists, mergeParts, placesIn } from "./lists.js";
import { methodFor } from "./method.js";

/** The quickest index to build, the screen's, takes about as long as this many distances to each row. */
const FEW = 16;

/** Whether a scan is quicker than an index. Narrow sparse rows are left to the tree, whose distances do not cancel. */
export function areFew(rows: Rows, asked: Rows, count: number): boolean {
  if (rows.sparse && methodFor(rows) === "tree") return false;
  return count <= SHORT_LIST && asked.rows <= Math.min(FEW, referenceBatch(rows.columns));
}

/** For each row of `asked`, its nearest `count` members, as rows. */
export async function scanFor(
  work: Workspace,
  rows: Rows,
  members: Int32Array,
  asked: Rows,
  count: number,
): Promise<Lists> {
  const k = asked.rows;
  const places = await work.tableOf(placesIn(members, rows.rows));
  const parts = await work.run("nearestRows", rows, (k + 2) * (rows.rowLength + 2), {
    queries: packCentroids(await work.take(asked, sequence(k)), rows),
    k,
    places,
    count,
    indices: perChunk(k * count),
    distances: perChunk(k * count),
    scratch: scratch(tileScratchBytes(k, rows)),
  });
  places.release();
  return mergeParts(parts, k, count, work.signal);
}
