// Clusters of narrow rows, of any shape. Three tests cut the cloud in turn, each within the parts that the
// last one left: gaps and necks, deep valleys of the density, and blobs that touch. What none cuts stays whole.
import { type Labelling, compact, sequence } from "@shoal/data/internal";
import type { Finding, Ground } from "../divisions/ground.js";
import { membersOf, totalsOf, undivided } from "../divisions/members.js";
import { type Cloud, cloudOf, groundOf } from "../points/cloud.js";
import { partArms } from "./arms.js";
import { partBlobs } from "./blobs.js";
import { absorbFringes } from "./fringes.js";
import { cutAtNecks, shapeGraph } from "./necks.js";
import { THIN, inverseDimensions, linksFor, neighboursFor } from "./scales.js";
import { type Divide, SAMPLE, blurredGrid, byNearest, bySample } from "./stand-ins.js";
import { cutAtValleys } from "./valleys.js";

/** Parts are tried from the largest down. After this many in a row that are single blobs, the rest are taken to be. */
const PATIENCE = 30;

/** Looks for blobs within each part. A large part is judged by a sample, which also shows its wider valleys. */
async function cutEachPart(
  ground: Ground,
  cloud: Cloud,
  parts: Labelling,
  seed: number | undefined,
): Promise<Labelling> {
  const inverses = totalsOf(parts, await inverseDimensions(cloud, linksFor(cloud)));
  const all = membersOf(parts);
  const bySize = Array.from(all.keys()).sort((a, b) => all[b].length - all[a].length);
  const labels = parts.labels.slice();
  let [count, misses] = [parts.k, 0];
  for (const part of bySize) {
    const members = all[part];
    const isCurve = cloud.rows.columns > 1 && members.length / inverses[part] < THIN;
    let pieces: Labelling | undefined;
    if (members.length > 1.5 * SAMPLE)
      pieces = await bySample(cloud, members, ground.random, dividing(ground, seed));
    else if (!isCurve) pieces = await partBlobs(cloud, members, seed);
    if (pieces && pieces.k > 1) {
      pieces.labels.forEach((piece, i) => (labels[members[i]] = count + piece));
      [count, misses] = [count + pieces.k, 0];
    } else if (++misses === PATIENCE) break;
  }
  return compact(labels, count);
}

export async function findShapes(
  ground: Ground,
  cloud: Cloud,
  seed: number | undefined,
  partsArms = true,
): Promise<Finding> {
  const necks = await cutAtNecks(ground, cloud);
  const parts = await absorbFringes(cloud, await cutAtValleys(ground, cloud, necks));
  const division = await cutEachPart(ground, cloud, parts, seed);
  if (division.k > parts.k) {
    const reason =
      "Some clusters touch, and Gaussian mixtures part them where the points form separate modes.";
    return { ...division, method: "mixture", reason };
  }
  const arms =
    partsArms &&
    division.k === 1 &&
    cloud.size <= 1.5 * SAMPLE &&
    (await partArms(cloud, ground.random, seed));
  if (arms) {
    const reason =
      "The points form arms that meet or cross, so the clusters are the components of a Gaussian mixture.";
    return { labels: arms.labels, k: arms.k, method: "mixture", reason };
  }
  const reason =
    division.k > 1
      ? "Gaps, necks or valleys of the density divide the points, whatever the clusters' shapes."
      : "No gap, neck or valley of the density divides the points, and they have only one mode.";
  return { ...division, method: "density", reason };
}

function dividing({ work, random }: Ground, seed: number | undefined): Divide {
  return async (rows) => {
    const cloud = await cloudOf(work, rows, neighboursFor(rows.rows), { seed });
    const { labels, k } = await findShapes(
      groundOf(cloud, await shapeGraph(cloud), random),
      cloud,
      seed,
    );
    return { labels: cloud.nodes.map((node) => labels[node]), k };
  };
}

/** For rounded values that repeat, or nothing if the rows are not such. */
export async function findInGrid(
  ground: Ground,
  cloud: Cloud,
  seed: number | undefined,
): Promise<Finding | undefined> {
  const blurred = await blurredGrid(cloud, ground.random);
  if (!blurred) return undefined;
  const division = await byNearest(cloud, sequence(cloud.size), blurred, dividing(ground, seed));
  return {
    ...(division ?? undivided(cloud.size)),
    method: "density",
    reason:
      "The values are rounded and repeat, so the clusters follow how often each place occurs.",
  };
}
