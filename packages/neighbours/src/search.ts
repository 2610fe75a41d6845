// Chooses the search that suits the rows.
import { Random } from "@shoal/data";
import { type Gathered, type Rows, type Workspace, seedOf } from "@shoal/engine/internal";
import { byBatches } from "./batches.js";
import type { Neighbours } from "./lists.js";
import type { SearchSettings } from "./options.js";
import { sparseAmong } from "./sparse.js";
import { TREE_COLUMNS, byTree } from "./tree.js";
import { approximateAmong } from "./wide/approximate.js";
import { exactAmong } from "./wide/exact.js";
import { MOST_SCREENED_COLUMNS, screened } from "./wide/space.js";

/** About what NN-descent reaches on embeddings at its first attempt. More usually takes a second one. */
const USUAL_RECALL = 0.97;

/**
 * Unless told, fewer rows than this are searched exactly. That takes a few seconds at most, about as long
 * as clustering the graph, and the neighbours that are missed cost about 0.01 of adjusted Rand.
 */
const APPROXIMATE_FROM = 20_000;

/** With a `recall` to reach, the search is approximate unless the exact one is about as quick. */
async function denseAmong(
  gathered: Gathered,
  members: Int32Array,
  count: number,
  recall: number | undefined,
  random: Random,
): Promise<Neighbours> {
  const space = await screened(gathered, members);
  const approximate =
    recall !== undefined && (await approximateAmong(space, members, count, recall, random));
  const found = approximate || (await exactAmong(space, members, count));
  space.records.release();
  return found;
}

/** Neighbours among the `members`, which are ascending rows. There may be fewer than `wanted`. */
export async function findNeighbours(
  work: Workspace,
  rows: Rows,
  members: Int32Array,
  wanted: number,
  settings: SearchSettings,
): Promise<Neighbours> {
  const count = Math.max(0, Math.min(wanted, members.length - 1));
  if (count === 0)
    return {
      order: members,
      count,
      search: "exact",
      indices: new Int32Array(0),
      distances: new Float64Array(0),
    };
  if (rows.columns <= TREE_COLUMNS) return byTree(work, rows, members, count);
  if (!rows.sparse && rows.columns > MOST_SCREENED_COLUMNS)
    return byBatches(work, rows, members, count);

  const { search = "auto" } = settings;
  const isExact = search === "auto" ? members.length < APPROXIMATE_FROM : search === "exact";
  const recall = isExact ? undefined : (settings.recall ?? USUAL_RECALL);
  const random = new Random(seedOf(settings));
  const gathered = await work.gather(rows);
  const found = await (rows.sparse
    ? sparseAmong(gathered as Required<Gathered>, members, count, recall, random)
    : denseAmong(gathered, members, count, recall, random));
  if (gathered.rows !== rows) gathered.rows.release();
  return found;
}
