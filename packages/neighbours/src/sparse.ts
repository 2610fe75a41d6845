// Neighbours of sparse rows. The exact search reads each of a row's columns in full, which is quadratic
// if some are common. The approximate one reads only each column's largest entries, and then measures the
// best candidates exactly. Under TF-IDF the entries that it leaves out are small.
import type { Random } from "@shoal/data";
import { concatenate, inSlices } from "@shoal/data/internal";
import { type Gathered, scratch, whole } from "@shoal/engine/internal";
import { squaredNorms } from "@shoal/linalg/internal";
import {
  type ListTables,
  type Lists,
  type Neighbours,
  type Search,
  asNeighbours,
  insertionCost,
  newLists,
  placesIn,
  readLists,
  releaseLists,
} from "./lists.js";
import { type Postings, capped, postingsOf, workOf } from "./postings.js";
import { RecallCheck } from "./recall.js";

/** Entries read of each column at first. About this many are as much work as measuring the candidates. */
const FIRST_CAP = 256;

/** Candidates for each neighbour, at first. */
const CANDIDATES = 4;

interface SparseSpace extends Required<Gathered> {
  readonly norms: Float64Array;
  readonly members: Int32Array;
}

function viewOf({ indptr, indices, values, norms }: SparseSpace) {
  const single = Number(values.type.BYTES_PER_ELEMENT === 4);
  return {
    indptr: whole(indptr),
    columnIndices: whole(indices),
    values: whole(values),
    single,
    norms,
  };
}

/** The members, beginning with the `count` of least norm, of which the last is the greatest. */
async function shortestFirst(
  { work, norms, members }: SparseSpace,
  count: number,
): Promise<Int32Array> {
  const order = members.slice();
  const bySize = (a: number, b: number): number => norms[a] - norms[b];
  order.subarray(0, count).sort(bySize);
  await inSlices(order.length - count, 16, work.signal, (start, end) => {
    for (let i = count + start; i < count + end; i++) {
      const row = order[i];
      if (norms[row] >= norms[order[count - 1]]) continue;
      order[i] = order[count - 1];
      let at = count - 1;
      for (; at > 0 && norms[order[at - 1]] > norms[row]; at--) order[at] = order[at - 1];
      order[at] = row;
    }
  });
  return order;
}

/** `reads` is the number of entries that one query reads, on average. */
async function scan(
  space: SparseSpace,
  postings: Postings,
  rows: Int32Array,
  count: number,
  reads: number,
): Promise<ListTables> {
  const { work, norms } = space;
  const [lists, queries] = [newLists(work, rows.length, count), await work.tableOf(rows)];
  const members = await shortestFirst(space, count + 1);
  await work.run("scanPostings", rows.length, 8 * reads + count * insertionCost(count), {
    ...viewOf(space),
    rows: norms.length,
    starts: postings.starts,
    postedRows: postings.rows,
    postedValues: postings.values,
    members,
    size: members.length,
    queries,
    count,
    ...lists,
    scratch: scratch(13 * norms.length + 4),
  });
  queries.release();
  return lists;
}

/** Every member's nearest `count` among its candidates, which this releases. */
async function measured(space: SparseSpace, candidates: ListTables, count: number): Promise<Lists> {
  const { work, rows, members } = space;
  const { width } = candidates.indices;
  const [lists, queries] = [newLists(work, members.length, count), await work.tableOf(members)];
  await work.run("measureCandidates", members.length, 4 * width * (rows.rowLength + 8), {
    ...viewOf(space),
    columns: rows.columns,
    queries,
    width,
    candidates: candidates.indices,
    count,
    ...lists,
    scratch: scratch(8 * rows.columns),
  });
  queries.release();
  releaseLists(candidates);
  return readLists(work, lists);
}

/** With a `recall` to reach, the search is approximate unless the exact one is about as quick. */
export async function sparseAmong(
  gathered: Required<Gathered>,
  members: Int32Array,
  count: number,
  recall: number | undefined,
  random: Random,
): Promise<Neighbours> {
  const { work, rows } = gathered;
  const space = { ...gathered, members, norms: await squaredNorms(work, rows) };
  const postings = await postingsOf(gathered, members);
  const exactReads = workOf(postings) / members.length;
  const exactFor = async (queries: Int32Array): Promise<Lists> =>
    readLists(work, await scan(space, postings, queries, count, exactReads));
  const conclude = (lists: Lists, search: Search): Promise<Neighbours> =>
    asNeighbours(members, lists, { count, rows: rows.rows, search }, work.signal);

  const check = new RecallCheck(members, count, random, exactFor);
  for (
    let [cap, width] = [FIRST_CAP, CANDIDATES * count];
    recall !== undefined && width < members.length;
    cap *= 3, width *= 2
  ) {
    const reads = workOf(postings, cap) / members.length;
    if (2 * (reads + width * rows.rowLength) > exactReads) break;
    const candidates = await scan(
      space,
      await capped(postings, cap, work.signal),
      members,
      width,
      reads,
    );
    const found = await conclude(await measured(space, candidates, count), "approximate");
    const nodes = placesIn(members, rows.rows);
    const distancesOf = (sample: Int32Array): Promise<Float64Array> =>
      Promise.resolve(
        concatenate(
          Float64Array,
          Array.from(sample, (row) =>
            found.distances.subarray(nodes[row] * count, (nodes[row] + 1) * count),
          ),
        ),
      );
    if ((await check.verdict(distancesOf, recall)).passes) return found;
  }
  return conclude(await exactFor(members), "exact");
}
