// The offline phase (Backhoff and Ntoutsi, §III.C.3): weighted k-means on a window's summary.
import { SUMMARY } from "@shoal/core-wasm";
import { type Clustering, Random } from "@shoal/data";
import { ShoalError, inSlices, requireRows } from "@shoal/data/internal";
import type { RunOptions } from "@shoal/engine";
import { type Workspace, seedOf, unscaled } from "@shoal/engine/internal";
import type { Predictor } from "@shoal/kmeans";
import {
  bestOfRestarts,
  describeFit,
  predictingNearest,
  weightedSpace,
} from "@shoal/kmeans/internal";
import type { ClusterEvent } from "@shoal/metrics";
import { optimalAssignment } from "@shoal/metrics/internal";
import { summaryOf } from "./history.js";
import type { Stream } from "./stream.js";
import { warningsOf } from "./warnings.js";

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
  /** The cluster of each of the window's summary centres. */
  readonly labels: Int32Array;
  readonly iterations: number;
  readonly converged: boolean;
  /** Present if any of the stream's points came late, or are dated far ahead of the others. */
  readonly warnings?: string[];
}

export interface Query extends RunOptions {
  readonly k: number;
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

function emptyWindow(window: Window, notes: Pick<WindowClusters, "warnings">): WindowClusters {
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
    window,
    iterations: 0,
    converged: true,
    ...notes,
  };
  return Object.defineProperty(result, "predict", { value: predict }) as typeof result & Predictor;
}

export async function clusterWindow(
  work: Workspace,
  stream: Stream,
  query: Query,
): Promise<WindowClusters> {
  const { columns, scale } = stream;
  requireRows(stream.points, query.k);
  const { from, to, window } = locate(stream, query);
  const records = await summaryOf(stream.entries.slice(from, to), columns, work.signal);
  const notes = warningsOf(stream, stream.late);
  const stride = columns + SUMMARY.mean;
  const count = records.length / stride;
  if (count === 0) return emptyWindow(window, notes);

  const data = new Float64Array(count * columns);
  const weights = new Float64Array(count);
  await inSlices(count, columns + 16, work.signal, (start, end) => {
    for (let i = start; i < end; i++) {
      weights[i] = records[i * stride + SUMMARY.weight];
      data.set(records.subarray(i * stride + SUMMARY.mean, (i + 1) * stride), i * columns);
    }
  });
  const space = await weightedSpace(work, await work.load({ data, rows: count, columns }), weights);
  const k = Math.min(query.k, count);
  const {
    restarts = Math.max(3, Math.min(10, Math.floor(1e8 / (count * columns * k)))),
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
  described.labels.forEach((label, i) => (squares[label] += records[i * stride + SUMMARY.spread]));
  const result = {
    ...described,
    weights: sizes,
    radii: sizes.map((size, c) => Math.sqrt(squares[c] / size) / scale),
    inertia: squares.reduce((total, sum) => total + sum) / scale / scale,
    window,
    ...notes,
  };
  return predictingNearest(result, query, unscaled(fit.centroids, space.scale * scale), columns);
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
