// Points at the edge of a cluster, and scattered between clusters.
import { type Labelling, compact, inSlices } from "@shoal/data/internal";
import { totalsOf } from "../divisions/members.js";
import { type Cloud, radiiOf } from "../points/cloud.js";
import { linksFor } from "./scales.js";

/** A fringe has under a fifth of the points of the cluster beside it, at over 1.5 times their spacing in a plane. */
const FRINGE = { size: 1 / 5, spacing: 1.5 };

/** And at least this share of its links lead out of it. A small cluster that stands clear has fewer. */
const OUTWARD = 0.05;

/**
 * Gives each node that has the label −1 that of its nearest labelled neighbour, again and again. A node
 * that none reaches takes its entry in `fallback`.
 */
export async function spreadLabels(
  { work, count, indices }: Cloud,
  labels: Int32Array,
  fallback: Int32Array,
): Promise<void> {
  let open: number[] = [];
  labels.forEach((label, node) => label < 0 && open.push(node));
  for (let before = Infinity; open.length > 0 && open.length < before;) {
    const found = new Int32Array((before = open.length)).fill(-1);
    await inSlices(open.length, count, work.signal, (start, end) => {
      for (let i = start; i < end; i++)
        for (let at = open[i] * count, last = at + count; at < last && found[i] < 0; at++)
          found[i] = labels[indices[at]];
    });
    open = open.filter((node, i) => (labels[node] = found[i]) < 0);
  }
  for (const node of open) labels[node] = fallback[node];
}

/** Background noise falls into small sparse groups around the clusters. Their points join the nearest cluster. */
export async function absorbFringes(cloud: Cloud, division: Labelling): Promise<Labelling> {
  const { work, size, count, indices } = cloud;
  const { labels, k } = division;
  const linked = linksFor(cloud);
  const sizes = totalsOf(division);
  const logRadii = (await radiiOf(cloud, 3)).map(Math.log);
  const spacings = totalsOf(division, logRadii).map((sum, cluster) =>
    Math.exp(sum / sizes[cluster]),
  );
  // The same fall in density changes the spacing less in more columns.
  const spacing = FRINGE.spacing ** Math.min(1, 2 / cloud.rows.columns);
  const outward = new Float64Array(k);
  await inSlices(size, 4 * linked, work.signal, (start, end) => {
    for (let node = start; node < end; node++) {
      const own = labels[node];
      for (let at = node * count, last = at + linked; at < last; at++) {
        const other = labels[indices[at]];
        if (sizes[own] < FRINGE.size * sizes[other] && spacings[own] > spacing * spacings[other])
          outward[own]++;
      }
    }
  });
  const kept = labels.map((label) =>
    outward[label] > OUTWARD * linked * sizes[label] ? -1 : label,
  );
  await spreadLabels(cloud, kept, labels);
  const rest = compact(kept, k);
  // A group beyond a fringe now borders the cluster itself.
  return rest.k < k ? absorbFringes(cloud, rest) : rest;
}
