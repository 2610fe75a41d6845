// Points that are clustered in place of others: a sample of a large part, or ratings with their steps blurred.
import type { DensePoints, Random } from "@shoal/data";
import { type Labelling, compact } from "@shoal/data/internal";
import type { Rows } from "@shoal/engine/internal";
import { type Cloud, coordinatesOf } from "../points/cloud.js";
import { nearestOf } from "../points/nearest.js";

/** Enough for the largest neighbourhoods to hold a hundred points, and to take a fraction of a second. */
export const SAMPLE = 8000;

/** Divides resident rows, and gives a label for each. */
export type Divide = (rows: Rows) => Promise<Labelling>;

const pointsOf = ({ rows: { columns } }: Cloud, data: Float64Array): DensePoints => ({
  data,
  rows: data.length / columns,
  columns,
});

/** Gives each member the label of the nearest stand-in. */
export async function extended(
  cloud: Cloud,
  members: Int32Array,
  standIns: Float64Array,
  { labels, k }: Labelling,
): Promise<Labelling> {
  const asked = pointsOf(cloud, await coordinatesOf(cloud, members));
  const { indices } = await nearestOf(cloud.work, pointsOf(cloud, standIns), asked);
  return compact(
    indices.map((nearest) => labels[nearest]),
    k,
  );
}

/** Divides the members as the stand-ins divide, or returns nothing if those are one cluster. */
export async function byNearest(
  cloud: Cloud,
  members: Int32Array,
  standIns: Float64Array,
  divide: Divide,
): Promise<Labelling | undefined> {
  const rows = await cloud.work.load(pointsOf(cloud, standIns));
  const division = await divide(rows);
  rows.release();
  return division.k > 1 ? extended(cloud, members, standIns, division) : undefined;
}

export async function bySample(
  cloud: Cloud,
  members: Int32Array,
  random: Random,
  divide: Divide,
): Promise<Labelling | undefined> {
  const sample = random.sample(members.length, SAMPLE).map((place) => members[place]);
  return byNearest(cloud, members, await coordinatesOf(cloud, sample), divide);
}

/** The step between a column's values if all lie on a grid, 0 if it has only one or two, and otherwise NaN. */
function stepOf(column: Float64Array): number {
  const values = Float64Array.from(new Set(column)).sort();
  if (values.length <= 2) return 0;
  const gaps = values.subarray(1).map((value, i) => value - values[i]);
  const step = gaps.reduce((a, b) => Math.min(a, b));
  const isOnGrid = gaps.every((gap) => Math.abs(gap / step - Math.round(gap / step)) < 1e-3);
  return isOnGrid && gaps.length >= (values[values.length - 1] - values[0]) / step / 2 ? step : NaN;
}

/**
 * Rounded values, such as ratings, fill a grid evenly, and their clusters show only in how often each
 * place occurs. Spreading the rows over their cells turns that into density. Returns nothing for other data.
 */
export async function blurredGrid(cloud: Cloud, random: Random): Promise<Float64Array | undefined> {
  const { work, rows, size } = cloud;
  if (rows.rows < 2 * size || size < 8) return undefined;
  const { columns } = rows;
  const data = await work.take(rows, random.sample(rows.rows, Math.min(rows.rows, SAMPLE)));
  const steps = Array.from({ length: columns }, (_, j) =>
    stepOf(data.filter((_, at) => at % columns === j)),
  );
  if (steps.some(Number.isNaN) || !steps.some(Boolean)) return undefined;
  return data.map((value, at) => value + steps[at % columns] * (random.uniform() - 0.5));
}
