// The offline phase (Backhoff and Ntoutsi, §III.C.3): weighted k-means on a window's summary.
// Without k, the summary is divided at the valleys of its density.
import { type Clustering, Random } from "@shoal/data";
import { ShoalError, requireRows } from "@shoal/data/internal";
import type { RunOptions } from "@shoal/engine";
import { type Workspace, seedOf, unscaled } from "@shoal/engine/internal";
import type { Predictor } from "@shoal/kmeans";
import {
  bestOfRestarts,
  describeFit,
  predictingNearest,
  joinCentroids,
} from "@shoal/kmeans/internal";
import type { ClusterEvent } from "@shoal/metrics";
import { optimalAssignment } from "@shoal/metrics/internal";
import { type Cell, cellsOf, coarsen, poolCells, renumber, spaceOf, weightOf } from "./cells.js";
import { groupCells } from "./grouping.js";
import { summaryOf } from "./history.js";
import type { Stream } from "./stream.js";
import { warningsOf, warningsOfChoice } from "./warnings.js";

/** The points with start < time ≤ end. It covers the window that was asked for. */
export interface Window {
  readonly start: number;
  readonly end: number;
  readonly horizon: number;
}

export interface WindowClusters extends Clustering, Predictor {
  readonly centroids: number[][];
  /** How many of the window's points each cluster has, and their RMS distance to its centroid. */
  readonly weights: number[];
  readonly radii: number[];
  /** The sum of squared distances to the centroids, if each point goes where its summary centre does. */
  readonly inertia: number;
  readonly window: Window;
  /** Without k: how many points lie far from every cluster, and count in none. */
  readonly noise?: number;
  /** The cluster of each of the window's summary centres, or −1 for noise. */
  readonly labels: Int32Array;
  readonly iterations: number;
  readonly converged: boolean;
  /** Present if any of the stream's points came late, or are dated far ahead, or if the summary is too coarse to choose k. */
  readonly warnings?: string[];
}

export interface Query extends RunOptions {
  readonly k?: number;
  readonly microClusters: number;
  readonly horizon: number;
  readonly end?: number;
  readonly restarts?: number;
}

/** The entries that hold any point of the window. */
function locate(
  { entries, clock }: Stream,
  { horizon, end = horizon < Infinity ? clock.latest : entries[entries.length - 1].time }: Query,
): { from: number; to: number; window: Window } {
  const { unit = 1 } = clock;
  const opens = end - horizon;
  // 1 − 0.3 is not quite 0.7, but a window that opens there is meant to leave 0.7 out.
  const rounding = Math.max(1e-9 * Math.min(unit, horizon), 2 * Number.EPSILON * Math.abs(end));
  const margin = Math.min(rounding, horizon / 2);
  const from = entries.findLastIndex(({ time }) => time <= opens + margin && time < end) + 1;
  const to = entries.findLastIndex(({ first }) => first <= end + margin) + 1;
  const previous = from > 0 ? entries[from - 1].time : -Infinity;
  if (from >= to)
    return { from, to: from, window: { start: Math.max(opens, previous), end, horizon } };
  // Where the window opens in a gap between points, it can start exactly as asked.
  const beginning = clock.first - Math.max(unit, Number.EPSILON * Math.abs(clock.first));
  const start = Math.max(beginning, previous, entries[from].first > opens ? opens : -Infinity);
  const last = entries[to - 1].time;
  return { from, to, window: { start, end: last, horizon: last - start } };
}

type About = Pick<WindowClusters, "window" | "warnings">;

function emptyWindow(about: About): WindowClusters {
  const predict = (): Promise<never> =>
    Promise.reject(
      new ShoalError("NOT_READY", "the window is not ready to predict: it holds no points"),
    );
  const result = {
    k: 0,
    labels: new Int32Array(0),
    centroids: [],
    weights: [],
    radii: [],
    inertia: 0,
    iterations: 0,
    converged: true,
    ...about,
  };
  return Object.defineProperty(result, "predict", { value: predict }) as typeof result & Predictor;
}

export async function clusterWindow(
  work: Workspace,
  stream: Stream,
  query: Query,
): Promise<WindowClusters> {
  const { k } = query;
  if (k !== undefined) requireRows(stream.points, k);
  const { from, to, window } = locate(stream, query);
  const records = await summaryOf(stream.entries.slice(from, to), stream.columns, work.signal);
  const cells = await cellsOf(records, stream.columns, work.signal);
  const about = { window, ...warningsOf(stream, stream.late) };
  if (cells.length === 0) return emptyWindow(about);
  if (k !== undefined) return byKMeans(work, cells, stream, { ...query, k }, about);
  // Segments overlap in space. Subtraction pools them by micro-cluster.
  return byValleys(work, cells, stream, query, about, stream.entries[from].owners ? 1 : to - from);
}

async function byKMeans(
  work: Workspace,
  cells: readonly Cell[],
  { columns, scale }: Stream,
  query: Query & { readonly k: number },
  about: About,
): Promise<WindowClusters> {
  const space = await spaceOf(work, cells);
  const k = Math.min(query.k, cells.length);
  const {
    restarts = Math.max(3, Math.min(10, Math.floor(1e8 / (cells.length * columns * k)))),
    onProgress,
  } = query;
  const fit = await bestOfRestarts(space, new Random(seedOf(query)), {
    k,
    restarts,
    maxIterations: 300,
    tolerance: 0,
    onProgress,
  });
  const { sizes, ...described } = await describeFit({ ...space, scale: space.scale * scale }, fit);

  const squares = fit.squaredDistances.map(
    (sum) => sum / space.weightScale / space.scale / space.scale,
  );
  described.labels.forEach((label, i) => (squares[label] += cells[i].spread));
  const result = {
    ...described,
    weights: sizes,
    radii: sizes.map((size, c) => Math.sqrt(squares[c] / size) / scale),
    inertia: squares.reduce((total, sum) => total + sum) / scale / scale,
    ...about,
  };
  return predictingNearest(result, query, unscaled(fit.centroids, space.scale * scale), columns);
}

async function byValleys(
  work: Workspace,
  cells: readonly Cell[],
  { columns, scale }: Stream,
  query: Query,
  about: About,
  segments: number,
): Promise<WindowClusters> {
  const { pools, owners } = await coarsen(work, cells, new Random(seedOf(query)));
  const layers = Math.min(segments, Math.ceil(pools.length / query.microClusters));
  const groups = await groupCells(pools, layers, work.signal);
  const k = renumber(groups);
  const clusters = await poolCells(pools, groups, k, work.signal);
  query.onProgress?.({ phase: "grouping", completed: 1, total: 1 });
  const labels = owners.map((pool) => groups[pool]);
  const warnings = [...(about.warnings ?? []), ...warningsOfChoice(k, labels, query.microClusters)];
  const result = {
    k,
    labels,
    centroids: clusters.map(({ mean }) => Array.from(unscaled(mean, scale))),
    weights: clusters.map(({ weight }) => weight),
    radii: clusters.map(({ weight, spread }) => Math.sqrt(spread / weight) / scale),
    inertia: clusters.reduce((total, { spread }) => total + spread, 0) / scale / scale,
    noise: weightOf(pools.filter((_, pool) => groups[pool] < 0)),
    iterations: 0,
    converged: true,
    ...about,
    ...(warnings.length > 0 && { warnings }),
  };
  // The nearest centroid would cut into a long or a wide cluster, so points go by the nearest cell.
  const means = joinCentroids(pools.filter((_, pool) => groups[pool] >= 0).map(({ mean }) => mean));
  const names = groups.filter((group) => group >= 0);
  const nearest = predictingNearest({}, query, unscaled(means, scale), columns);
  const predict: Predictor["predict"] = async (points, options) =>
    (await nearest.predict(points, options)).map((cell) => names[cell]);
  return Object.defineProperty(result, "predict", { value: predict }) as typeof result & Predictor;
}

export interface Comparison {
  readonly before: WindowClusters;
  readonly after: WindowClusters;
  /** For each later cluster, the earlier one that it continues, or −1. */
  readonly matches: number[];
  /** An "ended" cluster is an index into `before`, and a "born" one into `after`. */
  readonly events: ClusterEvent[];
}

/** Two clusters can be the same if their centroids are within this many of the larger one's radii. */
const REACH = 2;

export function compareWindows(before: WindowClusters, after: WindowClusters): Comparison {
  // A pair costs at most what it would to leave both unmatched.
  const costs = Float64Array.from(
    after.centroids.flatMap((centroid, a) =>
      before.centroids.map((other, b) => {
        const distance = centroid.reduce(
          (length, value, j) => Math.hypot(length, value - other[j]),
          0,
        );
        return distance === 0
          ? 0
          : Math.min(1, distance / (REACH * Math.max(after.radii[a], before.radii[b])));
      }),
    ),
  );
  const matches = Array.from(optimalAssignment(costs, after.k, before.k), (b, a) =>
    b >= 0 && costs[a * before.k + b] < 1 ? b : -1,
  );
  const ended = [...before.centroids.keys()].filter((b) => !matches.includes(b));
  const born = [...matches.keys()].filter((a) => matches[a] < 0);
  const events = [
    ...ended.map((cluster) => ({ type: "ended" as const, cluster })),
    ...born.map((cluster) => ({ type: "born" as const, cluster })),
  ];
  return { before, after, matches, events };
}
