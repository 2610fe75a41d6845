// Which kind of search suits the rows.
import type { Rows } from "@shoal/engine/internal";
import { TREE_COLUMNS } from "./tree.js";
import { MOST_SCREENED_COLUMNS } from "./wide/space.js";

export type Method = "tree" | "postings" | "screen" | "batches";

/** For the neighbours among `rows` of the rows of `asked`. */
export function methodFor(rows: Rows, asked: Rows = rows): Method {
  if (rows.columns <= TREE_COLUMNS) return "tree";
  if (rows.sparse) return "postings";
  return asked.sparse || rows.columns > MOST_SCREENED_COLUMNS ? "batches" : "screen";
}
