// The exact neighbours of new rows among given ones.
import { inSlices, sequence } from "@shoal/data/internal";
import {
  type Gathered,
  type Rows,
  type Workspace,
  inSafeRange,
  scratch,
  widened,
} from "@shoal/engine/internal";
import type { Metric } from "@shoal/linalg";
import { distanceOfChord, squaredNorms } from "@shoal/linalg/internal";
import { batchesFor } from "./batches.js";
import { NO_DIRECTION, directed, mergeBlanks } from "./blanks.js";
import { type Lists, insertionCost, newLists, readLists } from "./lists.js";
import { methodFor } from "./method.js";
import { postingsOf, workOf } from "./postings.js";
import { rowsInMetric } from "./prepare.js";
import { areFew, scanFor } from "./scan.js";
import { treeFor } from "./tree.js";
import { exactFor } from "./wide/exact.js";
import { encoded, screened } from "./wide/space.js";

/** Both sets of rows in one unit, in which Euclidean distances, divided by `scale`, are the metric's chords. */
async function bothInMetric(
  work: Workspace,
  points: Rows,
  queries: Rows,
  metric: Metric,
): Promise<{ rows: Rows; asked: Rows; scale: number }> {
  if (metric !== "euclidean") {
    const { rows } = await rowsInMetric(work, points, metric);
    return { rows, asked: (await rowsInMetric(work, queries, metric)).rows, scale: 1 };
  }
  const { rows, scale } = await inSafeRange(work, points, Float64Array.of(queries.magnitude));
  // The scale may suit float64 alone.
  return { rows, asked: scale === 1 ? queries : await widened(work, queries, scale), scale };
}

async function postingsFor(
  work: Workspace,
  rows: Rows,
  members: Int32Array,
  asked: Rows,
  count: number,
): Promise<Lists> {
  const postings = await postingsOf((await work.gather(rows)) as Required<Gathered>, members);
  const lists = newLists(work, asked.rows, count);
  // A query is taken to read as many entries as a member would.
  const reads = workOf(postings) / members.length;
  const cost = 4 * (reads + members.length + asked.rowLength) + count * insertionCost(count);
  await work.run("queryPostings", asked, cost, {
    norms: await squaredNorms(work, rows),
    rows: rows.rows,
    starts: postings.starts,
    postedRows: postings.rows,
    postedValues: postings.values,
    members,
    size: members.length,
    count,
    ...lists,
    scratch: scratch(8 * rows.rows),
  });
  return readLists(work, lists);
}

async function screenFor(
  work: Workspace,
  rows: Rows,
  members: Int32Array,
  asked: Rows,
  count: number,
): Promise<Lists> {
  const space = await screened(await work.gather(rows), members);
  const queries = await encoded(await work.gather(asked), space);
  return exactFor(space, queries, sequence(asked.rows), members, count);
}

const SEARCHES = { tree: treeFor, postings: postingsFor, screen: screenFor, batches: batchesFor };

/** For each row of `asked`, its nearest `count` members as rows, with squared distances. */
async function search(
  work: Workspace,
  rows: Rows,
  members: Int32Array,
  asked: Rows,
  count: number,
): Promise<Lists> {
  if (count === 0) return { indices: new Int32Array(0), distances: new Float64Array(0) };
  if (areFew(rows, asked, count)) return scanFor(work, rows, members, asked, count);
  return SEARCHES[methodFor(rows, asked)](work, rows, members, asked, count);
}

/** Each query's nearest `wanted` points, at the metric's own distances. Both are rows as they were loaded. */
export async function nearestTo(
  work: Workspace,
  points: Rows,
  queries: Rows,
  wanted: number,
  metric: Metric,
): Promise<Lists> {
  const { rows, asked, scale } = await bothInMetric(work, points, queries, metric);
  const { members, blanks } = await directed(work, rows, metric);
  const count = Math.min(wanted, members.length);
  const found = { count, ...(await search(work, rows, members, asked, count)) };
  const lists = {
    indices: new Int32Array(asked.rows * wanted),
    distances: new Float64Array(asked.rows * wanted),
  };
  const merge = mergeBlanks(found, blanks, lists, wanted, {
    rowOf: (row) => row,
    distanceOf: (squared) => distanceOfChord(metric, Math.sqrt(squared) / scale),
  });
  await inSlices(asked.rows, 8 * wanted, work.signal, (start, end) => {
    for (let query = start; query < end; query++) merge(query, query);
  });
  if (metric !== "cosine") return lists;

  // An all-zero query is as far from one point as from another. Those that equal it come first.
  const blankQueries = (await directed(work, asked, metric)).blanks;
  const listed = sequence(wanted).map((i) =>
    i < blanks.length ? blanks[i] : members[i - blanks.length],
  );
  await inSlices(blankQueries.length, wanted + 16, work.signal, (start, end) => {
    for (const query of blankQueries.subarray(start, end)) {
      lists.indices.set(listed, query * wanted);
      lists.distances.fill(NO_DIRECTION, query * wanted, (query + 1) * wanted);
    }
  });
  return lists;
}
