// How many neighbours the search for shapes looks at, and how many dimensions they fill.
import { inSlices } from "@shoal/data/internal";
import type { Cloud } from "../points/cloud.js";

/** The fewest distinct points of a cluster, as in HDBSCAN. */
export const FEWEST = 5;

/** Below this dimension a group is nearer to a curve than to a sheet. */
export const THIN = 1.5;

/** The entries of all lists, beyond which larger neighbourhoods are had from a sample. */
const MOST_ENTRIES = 2 ** 21;

/**
 * Two neighbours on a curve fail to list each other among m with a chance of 2⁻ᵐ, so log₂ n + 7 links break
 * one cloud in a hundred. Curves of over 8,000 points are bands, which need no more.
 */
const linksAmong = (size: number): number => Math.min(20, Math.round(Math.log2(size)) + 7);

export const linksFor = ({ size, count }: Cloud): number => Math.min(count, linksAmong(size));

/** The error of a density estimate is least at a neighbourhood that grows about as √n. */
export function neighboursFor(size: number): number {
  const wanted = Math.min(Math.round(1.2 * Math.sqrt(size)), Math.floor(MOST_ENTRIES / size));
  return Math.max(linksAmong(size), wanted);
}

/** For each node, 1 over the dimension that its nearest neighbours fill (Levina and Bickel, 2004). */
export async function inverseDimensions(cloud: Cloud, neighbours: number): Promise<Float64Array> {
  const { work, size, count, distances } = cloud;
  const inverses = new Float64Array(size);
  await inSlices(size, 16 * neighbours, work.signal, (start, end) => {
    for (let node = start; node < end; node++) {
      const last = node * count + neighbours - 1;
      // A logarithm costs as much as many products, so one is taken only before they could overflow.
      let sum = 0;
      let product = 1;
      for (let at = node * count; at < last; at++) {
        product *= distances[last] / distances[at] || 1;
        if (product < 1e100) continue;
        sum += Math.log(product);
        product = 1;
      }
      sum += Math.log(product);
      inverses[node] = Math.min(2, sum / 2 / (neighbours - 1)) || 1;
    }
  });
  return inverses;
}
