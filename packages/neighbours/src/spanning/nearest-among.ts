// Many exact searches among changing subsets of the same wide dense rows.
import type { Gathered } from "@shoal/engine/internal";
import { batchesFor } from "../batches.js";
import type { Lists } from "../lists.js";
import { exactFor } from "../wide/exact.js";
import { MOST_SCREENED_COLUMNS, screened } from "../wide/space.js";

/** For each query, its nearest `count` members other than itself. All are rows, and the members ascend. */
export type NearestAmong = (
  queries: Int32Array,
  members: Int32Array,
  count: number,
) => Promise<Lists>;

/** Drops from each list of `count` + 1 the query itself, or else the last entry. */
function withoutSelves({ indices, distances }: Lists, queries: Int32Array, count: number): Lists {
  let to = 0;
  queries.forEach((query, i) => {
    for (let at = i * (count + 1); to < (i + 1) * count; at++) {
      if (indices[at] === query) continue;
      indices[to] = indices[at];
      distances[to++] = distances[at];
    }
  });
  return { indices: indices.subarray(0, to), distances: distances.subarray(0, to) };
}

/** The rows are encoded once. `all` holds every row that will be searched. */
export async function nearestAmong(
  gathered: Gathered,
  all: Int32Array,
): Promise<{ nearest: NearestAmong; release: () => void }> {
  const { work, rows } = gathered;
  if (rows.columns <= MOST_SCREENED_COLUMNS) {
    const space = await screened(gathered, all);
    return {
      nearest: (queries, members, count) => exactFor(space, space, queries, members, count),
      release: () => space.records.release(),
    };
  }
  const nearest: NearestAmong = async (queries, members, count) => {
    const data = await work.take(rows, queries);
    const asked = await work.load({ data, rows: queries.length, columns: rows.columns });
    const listed = Math.min(count + 1, members.length);
    const lists = await batchesFor(work, rows, members, asked, listed);
    asked.release();
    return listed > count ? withoutSelves(lists, queries, count) : lists;
  };
  return { nearest, release: () => undefined };
}
