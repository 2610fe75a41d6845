// DBSCAN's radius when none is given. Ester et al. read it from the plot of sorted core distances, at the
// knee where the points of clusters give way to noise. But a region as dense as that knee has `minPoints`
// neighbours only on average, and so falls to pieces by chance. The radius is widened until it holds together.
import { pace } from "@shoal/data/internal";
import type { RangeIndex } from "./range/range-index.js";
import { ROUNDING, type Space, distanceOf } from "./space.js";

/** So many points place a quantile within half a percent, and sort in a millisecond or two. */
const SAMPLE = 2 ** 14;

/**
 * The knee is where the ascending curve lies farthest below its chord. The chord ends at this quantile,
 * as otherwise one far point would make all the rest look flat.
 */
const CHORD_END = 0.99;

/** The least rank whose distances can be compared with the nearest neighbour's. */
const LEAST_RANK = 3;

/** The mean of a Poisson count that lies three deviations above `minPoints`: it solves m − 3√m = minPoints. */
export function safeCount(minPoints: number): number {
  return Math.round((1.5 + Math.sqrt(2.25 + Math.max(LEAST_RANK, minPoints))) ** 2);
}

const medianOf = (sorted: Float64Array): number => sorted[(sorted.length - 1) >> 1];

function kneeOf(sorted: Float64Array): number {
  const last = Math.floor(CHORD_END * (sorted.length - 1));
  const slope = (sorted[last] - sorted[0]) / Math.max(1, last);
  let knee = last;
  for (let at = last - 1; at > 0; at--)
    if (sorted[at] - slope * at < sorted[knee] - slope * knee) knee = at;
  // A curve that never lies below its chord tells no noise from clusters, and its middle is as good as any.
  return knee < last ? sorted[knee] : medianOf(sorted);
}

/** The median volume that holds `rank` points, with the one at its centre, in units of the volume for each point. */
const volumeAt = (rank: number): number => rank - 4 / 3;

/** There must be two members. */
export async function chosenRadius(
  space: Space,
  index: RangeIndex,
  minPoints: number,
): Promise<number> {
  const size = space.members.length;
  const coresAt = async (rank: number): Promise<Float64Array> => {
    const squares = await index.sampleCores(Math.min(size, rank), SAMPLE);
    await pace(space.work.signal);
    return squares.map(Math.sqrt).sort();
  };
  const [rank, safe] = [Math.max(LEAST_RANK, minPoints), safeCount(minPoints)];
  const cores = await coresAt(rank);
  const typical = medianOf(cores);

  // How much a radius must grow to hold the safe count depends on the data's own dimension, and is estimated
  // twice. Small clusters make the first estimate too large, and close pairs the second, so the less is taken.
  const measured = medianOf(await coresAt(safe)) / typical;
  const power = Math.log(volumeAt(safe) / volumeAt(rank)) / Math.log(volumeAt(rank) / volumeAt(2));
  const extrapolated = (typical / medianOf(await coresAt(2))) ** power;
  // Nothing grows faster than on a line.
  const growth = typical > 0 ? Math.min(measured, extrapolated, safe / rank) : 1;

  // Repeated rows are dense at any radius. Unless they are most of the points, the knee is not where they end.
  const knee = kneeOf(typical > 0 ? cores.subarray(cores.lastIndexOf(0) + 1) : cores);

  // A point at just this distance is to count, whichever way the radius and its square are rounded.
  return distanceOf(space, growth * knee) * (1 + ROUNDING);
}
