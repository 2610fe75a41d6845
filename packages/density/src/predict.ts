// Labelling new points: each takes the label of the nearest example, unless that is too far away.
import { inSlices } from "@shoal/data/internal";
import type { RunOptions } from "@shoal/engine";
import { type Predictor, type Rows, type Workspace, withPredict } from "@shoal/engine/internal";
import type { Metric } from "@shoal/linalg";
import { type Examples, directed, examplesOf, nearestTo } from "@shoal/neighbours/internal";
import { NOISE, type Space } from "./space.js";

/** The rows with their labels, or a sample of each label's if they take more than `mostBytes`. */
export async function copyOf(
  { work, loaded }: Space,
  labels: Int32Array,
  mostBytes?: number,
): Promise<Examples> {
  // Sampling takes labels from 0.
  const shift = async (from: Int32Array, to: Int32Array, step: number): Promise<Int32Array> => {
    await inSlices(from.length, 2, work.signal, (start, end) => {
      for (let row = start; row < end; row++) to[row] = from[row] + step;
    });
    return to;
  };
  const examples = await examplesOf(
    work,
    loaded,
    await shift(labels, new Int32Array(labels.length), 1),
    mostBytes,
  );
  await shift(examples.labels, examples.labels, -1);
  return examples;
}

export async function subsetOf(
  { points, labels }: Examples,
  keeps: (row: number) => boolean,
  signal: AbortSignal | undefined,
): Promise<Examples> {
  const { columns } = points;
  const isDense = "data" in points;
  const source = isDense ? points.data : points.values;
  const startOf = (row: number): number => (isDense ? row * columns : points.indptr[row]);
  let [rows, stored] = [0, 0];
  await inSlices(labels.length, 4, signal, (start, end) => {
    for (let row = start; row < end; row++) {
      if (!keeps(row)) continue;
      rows++;
      stored += startOf(row + 1) - startOf(row);
    }
  });
  const values =
    source instanceof Float32Array ? new Float32Array(stored) : new Float64Array(stored);
  const [indptr, indices] = [
    new Int32Array(isDense ? 0 : rows + 1),
    new Int32Array(isDense ? 0 : stored),
  ];
  const kept = new Int32Array(rows);
  [rows, stored] = [0, 0];
  await inSlices(labels.length, 4 + (2 * source.length) / labels.length, signal, (start, end) => {
    for (let row = start; row < end; row++) {
      if (!keeps(row)) continue;
      for (let at = startOf(row), last = startOf(row + 1); at < last; at++) {
        if (!isDense) indices[stored] = points.indices[at];
        values[stored++] = source[at];
      }
      kept[rows++] = labels[row];
      if (!isDense) indptr[rows] = stored;
    }
  });
  return {
    points: isDense ? { data: values, rows, columns } : { indptr, indices, values, columns },
    labels: kept,
  };
}

/**
 * `limits` has, for each label, the greatest distance at which it is given. Under cosine an all-zero row gets
 * `fallback`. This is a function of its own so that a result's closure holds nothing but its arguments.
 */
export function labeller(
  { points, labels }: Examples,
  metric: Metric,
  limits: Float64Array | undefined,
  fallback: number,
): (work: Workspace, queries: Rows) => Promise<Int32Array> {
  return async (work, queries) => {
    if (labels.length === 0) return new Int32Array(queries.rows).fill(NOISE);
    const { blanks } = await directed(work, queries, metric);
    const { indices, distances } = await nearestTo(
      work,
      await work.load(points),
      queries,
      1,
      metric,
    );
    await inSlices(indices.length, 4, work.signal, (start, end) => {
      for (let query = start; query < end; query++) {
        const label = labels[indices[query]];
        indices[query] =
          label !== NOISE && limits && distances[query] > limits[label] ? NOISE : label;
      }
    });
    for (const blank of blanks) indices[blank] = fallback;
    return indices;
  };
}

/** A `predict` that gives noise to a point beyond the limit of its nearest example's cluster. */
export function withLimitedPredict<Result extends object>(
  result: Result,
  { loaded, metric }: Space,
  examples: Examples,
  limits: Float64Array,
  options: RunOptions,
): Result & Predictor {
  return withPredict(result, options, loaded.columns, labeller(examples, metric, limits, NOISE));
}

/** A `predict` that gives every point a cluster. */
export async function withNearestPredict<Result extends object>(
  result: Result,
  space: Space,
  labels: Int32Array,
  fallback: number,
  options: RunOptions,
): Promise<Result & Predictor> {
  const label = labeller(await copyOf(space, labels), space.metric, undefined, fallback);
  return withPredict(result, options, space.loaded.columns, label);
}
