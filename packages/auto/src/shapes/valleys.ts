// Cuts each part at deep valleys of the density. Points are taken from the densest down, and two peaks
// stay apart if the lower stands well above the level at which they meet (ToMATo: Chazal and others, 2013).
import { type Labelling, compact, inSlices, orderByCode } from "@shoal/data/internal";
import { DisjointSets } from "@shoal/graph/internal";
import type { Ground } from "../divisions/ground.js";
import type { Cloud } from "../points/cloud.js";
import { spreadLabels } from "./fringes.js";
import { FEWEST, inverseDimensions, linksFor } from "./scales.js";

/** The smallest neighbourhood, and the factor from one to the next. */
const SMALLEST = 10;
const GROWTH = 1.6;

/**
 * The mean log density of the lower cluster must exceed the saddle's by this much. Where two bars of one
 * shape join, a ball holds half as many points again, which is 0.4.
 */
const LEAST_DROP = 0.5;

/** And by this many standard errors. The extreme of N independent estimates lies about √(2 ln N) out. */
const leastErrors = (estimates: number): number =>
  Math.max(4, Math.sqrt(2 * Math.log(estimates)) + 0.5);

/** Densities are ordered to this many levels, which takes linear time. */
const LEVELS = 4096;

interface Heights {
  /** Minus the log of the radius that holds the neighbourhood. Times the dimension, it is a log density. */
  readonly heights: Float64Array;
  /** The points of its own part that each estimate rests on. */
  readonly counts: Int32Array;
}

async function heightsOf(cloud: Cloud, parts: Int32Array, neighbours: number): Promise<Heights> {
  const { work, size, count, indices, distances } = cloud;
  const [heights, counts] = [new Float64Array(size), new Int32Array(size)];
  await inSlices(size, 4 * count, work.signal, (start, end) => {
    for (let node = start; node < end; node++) {
      let at = node * count;
      let own = 0;
      for (; at < (node + 1) * count && own < neighbours; at++)
        if (parts[indices[at]] === parts[node]) own++;
      // A list that ends too soon is extended as if in a plane.
      const area = (Math.max(distances[at - 1], 1e-300) * (neighbours + 0.1)) / (own + 0.1);
      heights[node] = -Math.log(area) / 2;
      counts[node] = own;
    }
  });
  return { heights, counts };
}

/** The nodes from the highest down. */
function descending(heights: Float64Array): Int32Array {
  let [low, high] = [Infinity, -Infinity];
  for (const height of heights) [low, high] = [Math.min(low, height), Math.max(high, height)];
  // A few far points must not take up all the levels, so a level is at most a hundredth.
  const step = Math.min(0.01, (high - low) / LEVELS) || 1;
  const sizes = new Array<number>(Math.floor((high - low) / step) + 1).fill(0);
  const codes = new Int32Array(heights.length);
  for (let node = 0; node < heights.length; node++)
    sizes[(codes[node] = Math.floor((high - heights[node]) / step))]++;
  return orderByCode({ codes, sizes });
}

async function cutAtScale(
  { work, graph }: Ground,
  cloud: Cloud,
  parts: Labelling,
  neighbours: number,
): Promise<Labelling> {
  const { size, count } = cloud;
  const { indptr, indices } = graph;
  const { heights, counts } = await heightsOf(cloud, parts.labels, neighbours);
  const order = descending(heights);
  const ranks = new Int32Array(size);
  order.forEach((node, rank) => (ranks[node] = rank));

  // Sets hold ranks, so a set's least member is its peak.
  const sets = new DisjointSets(size);
  const [sizes, isPeak] = [new Float64Array(size), new Uint8Array(size)];
  const [heightSums, inverseSums] = [new Float64Array(size), new Float64Array(size)];
  const inverses = await inverseDimensions(cloud, neighbours);
  const errors = leastErrors(size / neighbours);
  const join = (high: number, low: number): void => {
    sets.join(high, low);
    for (const sums of [sizes, heightSums, inverseSums]) sums[high] += sums[low];
  };
  const meet = (rank: number, other: number): void => {
    const first = sets.find(rank);
    const second = sets.find(ranks[other]);
    if (first === second) return;
    const [high, low] = [Math.min(first, second), Math.max(first, second)];
    // Whatever stands above a cluster's peak is a cluster too.
    if (isPeak[low]) return void (isPeak[high] = 1);
    const saddle = order[rank];
    const dimension = Math.min(cloud.rows.columns, sizes[low] / inverseSums[low]);
    const drop = dimension * (heightSums[low] / sizes[low] - heights[saddle]);
    const isDeep = drop > LEAST_DROP && drop * Math.sqrt(counts[saddle]) > errors;
    if (isDeep && sizes[low] >= FEWEST) isPeak[low] = isPeak[high] = 1;
    else join(high, low);
  };
  const linked = Math.min(linksFor(cloud), neighbours);
  await inSlices(size, 32 * linked, work.signal, (start, end) => {
    for (let rank = start; rank < end; rank++) {
      const node = order[rank];
      sizes[rank] = 1;
      heightSums[rank] = heights[node];
      inverseSums[rank] = inverses[node];
      const isAbove = (other: number): boolean =>
        ranks[other] < rank && parts.labels[other] === parts.labels[node];
      // The nearest higher neighbour comes first, and so takes the node.
      for (let at = node * count; at < node * count + linked; at++)
        if (isAbove(cloud.indices[at])) meet(rank, cloud.indices[at]);
      for (let at = indptr[node]; at < indptr[node + 1]; at++) {
        const other = indices[at];
        if (!isAbove(other) || sets.find(ranks[other]) === sets.find(rank)) continue;
        if (cloud.indices.subarray(other * count, other * count + linked).includes(node))
          meet(rank, other);
      }
    }
  });

  const peaks = sets.findAll();
  const isCut = new Uint8Array(parts.k);
  isPeak.forEach((peak, rank) => (isCut[parts.labels[order[rank]]] ||= peak));
  if (!isCut.includes(1)) return parts;
  const labels = parts.labels.map((part, node) => {
    const peak = peaks[ranks[node]];
    return !isCut[part] ? part : isPeak[peak] ? parts.k + peak : -1;
  });
  await spreadLabels(cloud, labels, parts.labels);
  return compact(labels, parts.k + size);
}

/** Small neighbourhoods find narrow valleys, and large ones shallow valleys. */
export async function cutAtValleys(
  ground: Ground,
  cloud: Cloud,
  parts: Labelling,
): Promise<Labelling> {
  const scales: number[] = [];
  for (let scale = cloud.count; scale >= SMALLEST; scale = Math.round(scale / GROWTH))
    scales.unshift(scale);
  for (const scale of scales) parts = await cutAtScale(ground, cloud, parts, scale);
  return parts;
}
