// Chooses how to cluster points, by their number and width.
import type { Random } from "@shoal/data";
import { inSlices } from "@shoal/data/internal";
import type { Rows, Workspace } from "@shoal/engine/internal";
import type { Metric } from "@shoal/linalg";
import { squaredNorms } from "@shoal/linalg/internal";
import { rowsInMetric } from "@shoal/neighbours/internal";
import type { Finding, Ground } from "../divisions/ground.js";
import { totalsOf } from "../divisions/members.js";
import type { Settings } from "../options.js";
import { FEW, cutAtWidestGap } from "../shapes/few.js";
import { shapeGraph } from "../shapes/necks.js";
import { neighboursFor } from "../shapes/scales.js";
import { findInGrid, findShapes } from "../shapes/shapes.js";
import { findCount } from "../shapes/told.js";
import { TOPIC_NEIGHBOURS, findTopics, topicGraph } from "../topics/topics.js";
import { type Cloud, cloudOf, groundOf, radiiOf } from "./cloud.js";

/** Tables of measurements are seldom wider, and embeddings seldom narrower. Beyond it a full covariance needs thousands of rows. */
const NARROW = 32;

/** From this many wide rows the approximate search is the quicker, and the communities are as good. */
const APPROXIMATE_FROM = 5000;

export const usualMetric = ({ sparse, columns }: Rows): Metric =>
  sparse && columns > NARROW ? "cosine" : "euclidean";

export interface Prepared {
  readonly ground: Ground;
  readonly cloud: Cloud;
  readonly isWide: boolean;
}

export async function preparePoints(
  work: Workspace,
  loaded: Rows,
  metric: Metric,
  { search, seed }: Pick<Settings, "search" | "seed">,
  random: Random,
): Promise<Prepared> {
  const { rows } = await rowsInMetric(work, loaded, metric);
  const isWide = rows.columns > NARROW;
  const neighbours = Math.max(
    isWide ? TOPIC_NEIGHBOURS : neighboursFor(rows.rows),
    rows.rows <= 4 * FEW ? FEW : 0,
  );
  const isLarge = search === "auto" && !rows.sparse && rows.rows >= APPROXIMATE_FROM;
  const cloud = await cloudOf(work, rows, neighbours, { search: isLarge ? "approximate" : search, seed });
  const graph = isWide
    ? await topicGraph(cloud, metric === "cosine" ? await squaredNorms(work, rows) : undefined)
    : await shapeGraph(cloud);
  return { ground: groundOf(cloud, graph, random), cloud, isWide };
}

export async function findInPoints(
  { ground, cloud, isWide }: Prepared,
  { k, seed }: Pick<Settings, "k" | "seed">,
): Promise<Finding> {
  if (isWide && cloud.size > 3 && (cloud.rows.sparse || cloud.size > FEW / 2)) return findTopics(ground, cloud, k);
  const inGrid = isWide ? undefined : await findInGrid(ground, cloud, seed);
  if (!inGrid && cloud.size <= FEW) {
    const reason = "There are few distinct points, so only a wide gap divides them.";
    return { ...cutAtWidestGap(cloud), method: "density", reason };
  }
  const found = inGrid ?? (await findShapes(ground, cloud, seed, k === undefined));
  return k === undefined ? found : findCount(ground, cloud, found, k, seed);
}

/** Lowers the strength of each point whose neighbours lie further off than is usual in its cluster. */
export async function discountOutliers(
  cloud: Cloud,
  division: Pick<Finding, "labels" | "k">,
  strengths: Float64Array,
): Promise<void> {
  const radii = await radiiOf(cloud, 5);
  const sizes = totalsOf(division);
  const usual = totalsOf(division, radii.map(Math.log)).map((sum, i) => Math.exp(sum / sizes[i]));
  await inSlices(cloud.size, 8, cloud.work.signal, (start, end) => {
    for (let node = start; node < end; node++)
      strengths[node] *= Math.min(1, usual[division.labels[node]] / radii[node]);
  });
}
