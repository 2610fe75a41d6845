// Names a step's clusters, and tells what became of those of the step before.
import type { IdIndex } from "@shoal/data/internal";
import { inSlices } from "@shoal/data/internal";
import { unscaled } from "@shoal/engine/internal";
import { type Space, centroidAt, joinCentroids } from "@shoal/kmeans/internal";
import { type ClusterEvent, Flows, eventsOf } from "@shoal/metrics/internal";
import type { Evolved } from "./evolve.js";
import type { Clusters, Members } from "./state.js";

/** Gives each cluster its ancestor's label or a new one, and orders them by label. */
export function nameClusters(
  { rows, scale }: Space,
  { fit, ancestors }: Evolved,
  nextLabel: number,
): { clusters: Clusters; names: Int32Array; nextLabel: number } {
  const names = Int32Array.from(ancestors, (ancestor) => ancestor?.label ?? nextLabel++);
  const order = [...names.keys()].sort((a, b) => names[a] - names[b]);
  const centroids = joinCentroids(order.map((c) => centroidAt(fit.centroids, c, rows.columns)));
  const clusters = {
    labels: names.toSorted(),
    centroids: unscaled(centroids, scale),
    sizes: Float64Array.from(order, (c) => fit.sizes[c]),
    radii: Float64Array.from(
      order,
      (c) => Math.sqrt(fit.squaredDistances[c] / fit.sizes[c]) / scale,
    ),
  };
  return { clusters, names, nextLabel };
}

export async function membersOf(
  index: IdIndex,
  labels: Int32Array,
  clusters: Clusters,
  signal: AbortSignal | undefined,
): Promise<Members> {
  const positions = new Map(Array.from(clusters.labels, (label, c) => [label, c]));
  const members = { ids: index.ids, clusters: new Int32Array(labels.length) };
  await inSlices(labels.length, 8, signal, (start, end) => {
    for (let row = start; row < end; row++) members.clusters[row] = positions.get(labels[row]) ?? 0;
  });
  return members;
}

/** Events from where the objects of both steps went. */
export async function eventsByMembers(
  before: { clusters: Clusters; members: Members },
  after: { clusters: Clusters; members: Members; index: IdIndex },
  signal: AbortSignal | undefined,
): Promise<ClusterEvent[] | undefined> {
  const rows = await after.index.findAll(before.members.ids, signal);
  const sources = new Int32Array(after.members.ids.length).fill(-1);
  let shared = 0;
  await inSlices(rows.length, 4, signal, (start, end) => {
    for (let old = start; old < end; old++) {
      if (rows[old] < 0) continue;
      sources[rows[old]] = before.members.clusters[old];
      shared++;
    }
  });
  if (shared === 0) return undefined;
  const flows = new Flows(before.clusters.labels.length, after.clusters.labels.length);
  await flows.addAll((row) => sources[row], after.members.clusters, signal);
  return flows.events([...before.clusters.labels], [...after.clusters.labels]);
}

/** A centroid lies in a cluster if it is within this many of the cluster's radii. */
const REACH = 2;

/** Links each of `from` to the cluster of `to` with its label, or else the nearest that it lies in. */
function linkByPosition(from: Clusters, to: Clusters): Map<number, number> {
  const columns = from.centroids.length / from.labels.length;
  const links = new Map<number, number>();
  from.labels.forEach((label, c) => {
    if (to.labels.includes(label)) return void links.set(label, label);
    const centroid = centroidAt(from.centroids, c, columns);
    let nearest = Infinity;
    to.labels.forEach((other, o) => {
      const distance = centroidAt(to.centroids, o, columns).reduce(
        (length, value, j) => Math.hypot(length, value - centroid[j]),
        0,
      );
      if (distance > REACH * to.radii[o] || distance >= nearest) return;
      nearest = distance;
      links.set(label, other);
    });
  });
  return links;
}

/** Events from where the clusters lie, for steps that share no ids. */
export function eventsByPosition(before: Clusters | undefined, after: Clusters): ClusterEvent[] {
  return eventsOf({
    before: [...(before?.labels ?? [])],
    after: [...after.labels],
    destinations: before ? linkByPosition(before, after) : new Map(),
    origins: before ? linkByPosition(after, before) : new Map(),
  });
}
