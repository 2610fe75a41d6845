// Lloyd's algorithm: assign each row to its nearest centroid, move the centroids, repeat.
import type { Random } from "@shoal/data";
import type { Progress } from "@shoal/engine";
import type { Table } from "@shoal/engine/internal";
import { squaredDistance, total } from "@shoal/linalg/internal";
import { Assigner, type Measured, type Partition } from "./assigner.js";
import { centroidAt, centroidsFor, joinInSlices, splitCentroids } from "./centroids.js";
import { mergeAndSplit } from "./merge-split.js";
import { type SearchMethod, fastestMethod, onSharedGrid } from "./search.js";
import { chooseSeeds } from "./seeding.js";
import type { Space } from "./space.js";

export interface LloydSettings {
  readonly maxIterations: number;
  readonly tolerance: number;
  readonly onProgress?: (progress: Progress) => void;
  /** Where the centroids go next. Default: to their clusters' means, or the directions of those. */
  readonly move?: (partition: Partition) => Promise<Float64Array> | Float64Array;
  /** Hears of each centroid that lost all its rows, before it is reseeded. */
  readonly onEmptied?: (centroid: Float64Array) => void;
  readonly method?: SearchMethod;
}

/** A finished run. No cluster is empty, and the labels are those of the centroids. */
export interface Fit extends Measured {
  readonly labels: Table<Int32Array>;
  readonly iterations: number;
  readonly converged: boolean;
}

/** Assigns the rows. An empty cluster gets a new seed, or is dropped if no distinct row is left. */
async function assignAndRepair(
  assigner: Assigner,
  centroids: Float64Array,
  random: Random,
  onEmptied: LloydSettings["onEmptied"],
): Promise<Partition & { repaired: boolean }> {
  const { space } = assigner;
  for (let round = 0; ; round++) {
    const partition = await assigner.assign(centroids);
    const { sizes, k } = partition;
    if (!sizes.includes(0)) return { ...partition, repaired: round > 0 };
    const current = splitCentroids(centroids, space.rows.columns);
    const kept = current.filter((_, c) => sizes[c] > 0);
    for (const [c, centroid] of current.entries()) if (sizes[c] === 0) onEmptied?.(centroid);
    // A seed keeps its own row, so k rounds suffice unless rounding blurs two rows into one.
    const wanted = round <= k ? k - kept.length : 0;
    const existing = await joinInSlices(space, kept);
    const nearest = { labels: assigner.labels, centroids };
    const seeds = await chooseSeeds(space, existing, wanted, random, undefined, nearest);
    centroids = await joinInSlices(
      space,
      current.flatMap((centroid, c) => (sizes[c] > 0 ? [centroid] : seeds.splice(0, 1))),
    );
  }
}

/** Whether a centroid came from over a million times its cluster's radius away. */
function hasLeapt(
  { k, centroids, sizes, squaredDistances }: Partition,
  before: Float64Array,
): boolean {
  const columns = centroids.length / k;
  return squaredDistances.some(
    (sum, c) =>
      sum > 0 &&
      squaredDistance(centroidAt(centroids, c, columns), centroidAt(before, c, columns)) >
        (1e12 * sum) / sizes[c],
  );
}

/** Runs Lloyd's algorithm, and leaves the assigner with its bounds for another run. */
async function iterate(
  assigner: Assigner,
  start: Float64Array,
  random: Random,
  settings: LloydSettings,
): Promise<Fit> {
  const { space } = assigner;
  const { maxIterations, tolerance, onProgress, onEmptied } = settings;
  const { move = ({ means, centroids }) => centroidsFor(space, means, centroids) } = settings;
  let partition = await assignAndRepair(assigner, start, random, onEmptied);
  let iterations = 0;
  let converged = false;
  while (!converged && iterations < maxIterations) {
    const before = partition.centroids;
    const centroids = await move(partition);
    partition = await assignAndRepair(assigner, centroids, random, onEmptied);
    const variance = partition.inertia / total(partition.sizes) / space.rows.columns;
    // A mean is summed as offsets from its centroid, so after a vast leap it has lost digits.
    const leapt = partition.stable && !settings.move && hasLeapt(partition, before);
    converged =
      !partition.repaired &&
      !leapt &&
      (partition.stable || partition.shift <= tolerance * variance);
    iterations++;
    onProgress?.({ phase: "iterating", completed: iterations, total: maxIterations });
  }
  return {
    ...(await assigner.measure(partition.centroids)),
    labels: assigner.labels,
    iterations,
    converged,
  };
}

export async function lloyd(
  space: Space,
  start: Float64Array,
  random: Random,
  settings: LloydSettings,
): Promise<Fit> {
  const method = settings.method ?? fastestMethod(space, start.length / space.rows.columns);
  return onSharedGrid(space, method, async (shared) => {
    const assigner = new Assigner(shared, settings.method);
    const fit = await iterate(assigner, start, random, settings);
    assigner.finish();
    return fit;
  });
}

export interface RestartSettings extends LloydSettings {
  readonly k: number;
  /** Default: `affordableRestarts`. */
  readonly restarts?: number;
  /** A limit on that default. */
  readonly mostRestarts?: number;
  /** How many runs that reach the least inertia are enough. Default: all. */
  readonly agreeing?: number;
  readonly init?: "k-means++" | "random";
  /** Whether to end with Lloyd's algorithm, and try no mergers and splits. Default: if `init` is "random". */
  readonly plain?: boolean;
}

/** A fit, and the assigner that holds its labels. */
interface Run {
  readonly fit: Fit;
  readonly assigner: Assigner;
}

/** Merges, splits and runs Lloyd's algorithm again while that helps, within `maxIterations` in all. */
async function improve(
  { fit, assigner }: Run,
  random: Random,
  settings: LloydSettings,
): Promise<Fit> {
  let best = fit;
  while (best.iterations < settings.maxIterations) {
    const centroids = await mergeAndSplit(assigner.space, best);
    if (!centroids) break;
    const maxIterations = settings.maxIterations - best.iterations;
    const next = await iterate(assigner, centroids, random, { ...settings, maxIterations });
    // The gains are those of means, and a centroid on the sphere can fall short of them.
    if (next.inertia >= best.inertia) {
      await assigner.assign(best.centroids);
      break;
    }
    best = { ...next, iterations: best.iterations + next.iterations };
  }
  return best;
}

/** Up to ten restarts on problems so small that they cost little, and one on large problems. */
function affordableRestarts({ rows }: Space, k: number): number {
  return Math.max(1, Math.min(10, Math.floor(2e6 / (rows.rows * (rows.rowLength + 1) * k))));
}

/** Seeds and runs Lloyd's algorithm several times, and improves the first run of least inertia. */
export async function bestOfRestarts(
  space: Space,
  random: Random,
  settings: RestartSettings,
): Promise<Fit> {
  const method = settings.method ?? fastestMethod(space, settings.k);
  return onSharedGrid(space, method, (shared) => restart(shared, random, settings));
}

async function restart(space: Space, random: Random, settings: RestartSettings): Promise<Fit> {
  const { work, rows } = space;
  const {
    k,
    init,
    onProgress,
    mostRestarts = Infinity,
    restarts = Math.min(mostRestarts, affordableRestarts(space, k)),
    agreeing = restarts,
    plain = init === "random",
  } = settings;
  const onSeed = (completed: number): void =>
    onProgress?.({ phase: "seeding", completed, total: k });
  const attempt = async (): Promise<Run> => {
    const start =
      init === "random"
        ? await work.take(rows, random.sample(rows.rows, k))
        : await joinInSlices(
            space,
            await chooseSeeds(space, new Float64Array(0), k, random, onSeed),
          );
    const assigner = new Assigner(space, settings.method);
    const fit = await iterate(assigner, start, random, settings);
    // Only a sole run keeps its bounds for the mergers and splits, so that two sets are never held at once.
    if (restarts > 1) assigner.finish();
    return { fit, assigner };
  };

  let best = await attempt();
  for (
    let run = 1, agreed = 1;
    run < restarts && agreed < agreeing && best.fit.inertia > 0;
    run++
  ) {
    let other = await attempt();
    const [least, inertia] = [best.fit.inertia, other.fit.inertia];
    // Runs that find the same clusters differ by rounding alone, and must not decide their order.
    if (inertia < least * (1 - 1e-9)) [best, other, agreed] = [other, best, 1];
    else if (inertia <= least * (1 + 1e-9)) agreed++;
    other.fit.labels.release();
  }
  const fit = plain || space.owners ? best.fit : await improve(best, random, settings);
  best.assigner.finish();
  return fit;
}
