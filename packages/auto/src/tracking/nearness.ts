// Which known cluster each new point comes from, where no ids say so.
import type { Labelling } from "@shoal/data/internal";
import type { Workspace } from "@shoal/engine/internal";
import type { Metric } from "@shoal/linalg";
import type { Examples } from "@shoal/neighbours/internal";
import { membersOf, spaced } from "../divisions/members.js";
import { nearestOf } from "../points/nearest.js";
import { type Stored, stack } from "./examples.js";

/**
 * Two clusters are linked if each is nearest to this share of the other. A cluster that is born beside
 * another is nearest to it, but under 2% of a Gaussian are nearer to a neighbour four deviations away.
 */
const MUTUAL = 0.08;

/**
 * And if those rows lie within this many widths of the narrower one. Its width is the usual distance between
 * two of its rows, so a Gaussian in a plane may move by about six deviations in a step.
 */
const REACH = 2.5;

const median = (values: number[]): number => values.sort((a, b) => a - b)[values.length >> 1];

/** The rows whose distances give a cluster's width. */
const MEASURED = 16;

async function nearest(
  work: Workspace,
  points: Stored,
  queries: Stored,
  count: number,
  metric: Metric,
): ReturnType<typeof nearestOf> {
  const lists = await nearestOf(work, points, queries, count, metric);
  // Unlike 1 − cos, its root grows as a length does.
  return metric === "cosine" ? { ...lists, distances: lists.distances.map(Math.sqrt) } : lists;
}

async function widthOf(
  work: Workspace,
  points: Stored,
  members: Int32Array,
  metric: Metric,
): Promise<number> {
  const picks = spaced(members, MEASURED);
  const sample = await stack([{ points, picks }], work.signal);
  return median(Array.from((await nearest(work, sample, sample, picks.length, metric)).distances));
}

/**
 * For each row, the entry of its nearest example if that entry is linked to the row's cluster, or else −1.
 * `entries` bounds the examples' labels.
 */
export async function sourcesOf(
  work: Workspace,
  examples: Examples,
  entries: number,
  points: Stored,
  division: Labelling,
  metric: Metric,
): Promise<Int32Array> {
  const backward = await nearest(work, examples.points, points, 1, metric);
  const forward = await nearest(work, points, examples.points, 1, metric);
  const sources = backward.indices.map((example) => examples.labels[example]);
  const known = membersOf({ labels: examples.labels, k: entries });
  for (const [cluster, members] of membersOf(division).entries()) {
    const bySource = new Map<number, number[]>();
    for (const row of members)
      (bySource.get(sources[row]) ?? bySource.set(sources[row], []).get(sources[row]))?.push(row);
    for (const [entry, rows] of bySource) {
      const arriving = known[entry].filter(
        (row) => division.labels[forward.indices[row]] === cluster,
      );
      let isLinked =
        rows.length >= MUTUAL * members.length && arriving.length >= MUTUAL * known[entry].length;
      if (isLinked) {
        const distance = Math.min(
          median(rows.map((row) => backward.distances[row])),
          median(Array.from(arriving, (row) => forward.distances[row])),
        );
        const width = Math.min(
          await widthOf(work, points, members, metric),
          await widthOf(work, examples.points, known[entry], metric),
        );
        isLinked = distance <= REACH * width;
      }
      if (!isLinked) for (const row of rows) sources[row] = -1;
    }
  }
  return sources;
}
