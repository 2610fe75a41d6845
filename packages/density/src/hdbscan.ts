// HDBSCAN (Campello, Moulavi and Sander 2013): DBSCAN at every radius at once, from which the clusters that
// last longest are chosen.
import type { Clustering, Points } from "@shoal/data";
import { inSlices } from "@shoal/data/internal";
import { type Predictor, withWorkspace } from "@shoal/engine/internal";
import type { Search } from "@shoal/neighbours";
import {
  type Neighbourhood,
  TREE_COLUMNS,
  distinctMembers,
  neighbourhoodOf,
  requireRoom,
  spanNeighbourhood,
  spanningNeighbours,
} from "@shoal/neighbours/internal";
import { type CondensedTree, condense } from "./condensed-tree.js";
import { coresIn } from "./core-distances.js";
import { membershipOf } from "./membership.js";
import { adoptNoise, adoptNoiseByGraph } from "./noise.js";
import { numbered } from "./numbering.js";
import { type HdbscanOptions, type HdbscanSettings, hdbscanSettings } from "./options.js";
import { copyOf, withLimitedPredict, withNearestPredict } from "./predict.js";
import { select, stabilitiesOf } from "./selection.js";
import { NOISE, type Space, distanceOf, spaceOf } from "./space.js";

/** Noise has the label −1, and is not counted in `k`. */
export interface HdbscanResult extends Clustering, Predictor {
  /** How firmly each point belongs to its cluster, from 0 to 1. Noise has 0, also when it is given to a cluster. */
  readonly strengths: Float64Array;
  /** GLOSH, from 0 to 1: how much sparser a point lies than the densest part of the cluster that it leaves. */
  readonly outlierScores: Float64Array;
  readonly tree: CondensedTree;
  /** The neighbour search that was used. */
  readonly search: Search;
}

/** With more `minPoints`, a k-d tree gives the core distances sooner than lists of that length. */
const MOST_LISTED = 32;

async function neighboursFor(
  space: Space,
  minPoints: number,
  settings: HdbscanSettings,
): Promise<Neighbourhood> {
  const { work, rows, members } = space;
  const distinct = await distinctMembers(work, rows, members);
  const size = distinct.firsts.length;
  const listsCores = rows.columns > TREE_COLUMNS || minPoints <= MOST_LISTED;
  const count = Math.max(spanningNeighbours(rows), listsCores ? minPoints - 1 : 0);
  if (count > MOST_LISTED) requireRoom(size, Math.min(count, size - 1));
  return neighbourhoodOf(work, rows, distinct, count, settings);
}

/** Clusters of any shape and of unequal densities, and noise. */
export async function hdbscan(points: Points, options?: HdbscanOptions): Promise<HdbscanResult> {
  const settings = hdbscanSettings(options);
  const { minClusterSize, onProgress } = settings;
  return withWorkspace(settings, points, async (work) => {
    const { signal } = work;
    const space = await spaceOf(work, points, settings.metric);
    const { rows, members } = space;

    // 1. Each point's core distance.
    onProgress?.({ phase: "searching", completed: 0, total: 1 });
    const minPoints = Math.min(settings.minPoints, members.length);
    const near = await neighboursFor(space, minPoints, settings);
    const squaredCores = await coresIn(space, near, minPoints);

    // 2. The minimum spanning tree under mutual reachability.
    onProgress?.({ phase: "linking", completed: 0, total: 1 });
    const edges = await spanNeighbourhood(work, rows, near, { ...settings, squaredCores });
    near.tree?.release();
    const { lengths, search } = edges;
    await inSlices(lengths.length, 8, signal, (start, end) => {
      for (let edge = start; edge < end; edge++) lengths[edge] = distanceOf(space, lengths[edge]);
    });

    // 3. The condensed tree, and the clusters that are selected from it.
    const hierarchy = await condense(edges, members, rows.rows, minClusterSize, signal);
    const stabilities = await stabilitiesOf(hierarchy, signal);
    const owners = select(hierarchy, stabilities, settings);
    if (members.length < Math.max(minClusterSize, settings.minPoints)) owners.fill(NOISE);

    // 4. Each point's label, strength and outlier score.
    const { nodes, rootRadius, ...scores } = await membershipOf(
      hierarchy,
      owners,
      settings.selectionRadius,
      signal,
    );
    const { labels, k, names } = await numbered(nodes, owners.length, signal);
    const details = { ...scores, tree: { ...hierarchy, stabilities, labels: names }, search };

    if (settings.noise === "nearest" && k > 0) {
      const fallback = await (search === "exact"
        ? adoptNoise(space, labels, k)
        : adoptNoiseByGraph(space, labels, k, near, edges));
      const result = { k, labels: await work.deliver(labels), ...details };
      return withNearestPredict(result, space, labels, fallback, settings);
    }
    const limits = new Float64Array(k);
    names.forEach((label, node) => {
      if (label !== NOISE) limits[label] = node > 0 ? hierarchy.radii[node] : rootRadius;
    });
    const result = { k, labels: await work.deliver(labels), ...details };
    return withLimitedPredict(result, space, await copyOf(space, labels), limits, settings);
  });
}
