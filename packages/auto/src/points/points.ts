// Chooses how to cluster points, by their number and width.
import type { Random } from "@shoal/data";
import { type Labelling, inSlices } from "@shoal/data/internal";
import type { Rows, Workspace } from "@shoal/engine/internal";
import type { Metric } from "@shoal/linalg";
import { squaredNorms } from "@shoal/linalg/internal";
import { rowsInMetric } from "@shoal/neighbours/internal";
import { findInAnswers } from "../answers/answers.js";
import { type Finding, type Ground, sharesInside } from "../divisions/ground.js";
import { totalsOf } from "../divisions/members.js";
import type { Settings } from "../options.js";
import { FEW, cutAtWidestGap } from "../shapes/few.js";
import { shapeGraph } from "../shapes/necks.js";
import { neighboursFor } from "../shapes/scales.js";
import { findInGrid, findShapes } from "../shapes/shapes.js";
import { findCount } from "../shapes/told.js";
import { type TopicSettings, findTopics, topicGraph, topicNeighbours } from "../topics/topics.js";
import { type Cloud, cloudOf, groundOf, radiiOf } from "./cloud.js";

/** Tables of measurements are seldom wider, and embeddings seldom narrower. Beyond it a full covariance needs thousands of rows. */
const NARROW = 32;

/** From this many wide rows the approximate search is the quicker, and the communities are as good. */
const APPROXIMATE_FROM = 5000;

/** Rows that are mostly zeros, as documents are, count as wide whatever their number of columns. */
export const isWide = ({
  columns,
  rowLength = columns,
}: {
  columns: number;
  rowLength?: number;
}): boolean => columns > NARROW || rowLength < columns / 2;

export const usualMetric = (rows: Rows): Metric =>
  rows.sparse && isWide(rows) ? "cosine" : "euclidean";

export interface Prepared {
  readonly ground: Ground;
  readonly cloud: Cloud;
}

export async function preparePoints(
  home: Workspace,
  loaded: Rows,
  metric: Metric,
  { search, seed }: Pick<Settings, "search" | "seed">,
  random: Random,
): Promise<Prepared> {
  // Every later step visits the rows in any order.
  const { work, rows } = await home.gather((await rowsInMetric(home, loaded, metric)).rows);
  const neighbours = Math.max(
    isWide(rows) ? topicNeighbours(rows) : neighboursFor(rows.rows),
    rows.rows <= 4 * FEW ? FEW : 0,
  );
  const isLarge = search === "auto" && !rows.sparse && rows.rows >= APPROXIMATE_FROM;
  const cloud = await cloudOf(work, rows, neighbours, {
    search: isLarge ? "approximate" : search,
    seed,
  });
  const graph = isWide(rows)
    ? await topicGraph(cloud, metric === "cosine" ? await squaredNorms(work, rows) : undefined)
    : await shapeGraph(cloud);
  return { ground: groundOf(cloud, graph, random), cloud };
}

export async function findInPoints(
  { ground, cloud }: Prepared,
  settings: TopicSettings & Pick<Settings, "seed">,
): Promise<Finding> {
  const { k, seed } = settings;
  if (isWide(cloud.rows) && cloud.size > 3 && (cloud.rows.sparse || cloud.size > FEW / 2))
    return findTopics(ground, cloud, settings);
  const mayBeAnswers = !isWide(cloud.rows) && cloud.size > FEW;
  const classes = mayBeAnswers && (await findInAnswers(cloud, ground.random, k));
  if (classes) return classes;
  const inGrid = isWide(cloud.rows) ? undefined : await findInGrid(ground, cloud, seed);
  if (!inGrid && cloud.size <= FEW) {
    const reason = "There are few distinct points, so only a wide gap divides them.";
    return { ...cutAtWidestGap(cloud), method: "density", reason };
  }
  const found = inGrid ?? (await findShapes(ground, cloud, seed, k === undefined));
  return k === undefined ? found : findCount(ground, cloud, found, k, seed);
}

/** The share of each node's links that stay in its cluster, lowered if its neighbours lie further off than is usual there. */
export async function strengthsOf(
  ground: Ground,
  cloud: Cloud,
  division: Labelling,
): Promise<Float64Array> {
  const strengths = await sharesInside(ground, division.labels);
  const radii = await radiiOf(cloud, 5);
  const sizes = totalsOf(division);
  const usual = totalsOf(division, radii.map(Math.log)).map((sum, i) => Math.exp(sum / sizes[i]));
  const { indptr } = ground.graph;
  const norms = cloud.rows.sparse ? await squaredNorms(cloud.work, cloud.rows) : undefined;
  await inSlices(cloud.size, 8, cloud.work.signal, (start, end) => {
    for (let node = start; node < end; node++) {
      const strength = strengths[node] * Math.min(1, usual[division.labels[node]] / radii[node]);
      // Copies of a point keep each other company, unless they are empty documents among others.
      const isBlank =
        cloud.size > 1 && indptr[node] === indptr[node + 1] && !norms?.[cloud.order[node]];
      strengths[node] = isBlank ? 0 : 1 - (1 - strength) / cloud.copies[node];
    }
  });
  return strengths;
}
