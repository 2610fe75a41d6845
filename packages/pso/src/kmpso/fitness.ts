import { packCentroids, tileScratchBytes } from "@shoal/core-wasm";
import { invalidInput, pace, show, toRows } from "@shoal/data/internal";
import { scratch, sum, unscaled } from "@shoal/engine/internal";
import {
  Assigner,
  type Space,
  centroidAt,
  joinCentroids,
  squaredDistance,
} from "@shoal/kmeans/internal";
import type { Fitness } from "./options.js";

/** Each position's fitness, in the caller's units. */
export type Scorer = (positions: readonly Float64Array[]) => Promise<number[]>;

/** The particles that the kernel scores side by side. */
const LANES = 12;

async function scoreDense(
  { work, rows }: Space,
  positions: readonly Float64Array[],
): Promise<Float64Array> {
  const { columns } = rows;
  const k = positions[0].length / columns;
  const swarm = new Float64Array(k * columns * LANES);
  const reference = new Float64Array(k * columns);
  for (let lane = 0; lane < LANES; lane++) {
    const position = positions[lane % positions.length];
    for (let at = 0; at < position.length; at++) {
      swarm[at * LANES + lane] = position[at];
      reference[at] += (position[at] - reference[at]) / (lane + 1);
    }
  }
  const driftOf = (position: Float64Array, c: number): number =>
    squaredDistance(centroidAt(position, c, columns), centroidAt(reference, c, columns));
  const drifts = new Float64Array(k).map((_, c) =>
    Math.sqrt(Math.max(...positions.map((position) => driftOf(position, c)))),
  );
  const args = {
    reference,
    k,
    drifts,
    swarm,
    sums: sum(LANES),
    scratch: scratch(tileScratchBytes(k, rows)),
  };
  return (await work.run("scoreSwarm", rows, (k + 2 * LANES) * columns, args)).sums.subarray(
    0,
    positions.length,
  );
}

async function scoreSparse(
  { work, rows }: Space,
  positions: readonly Float64Array[],
): Promise<Float64Array> {
  const [particles, k] = [positions.length, positions[0].length / rows.columns];
  const swarm = packCentroids(joinCentroids(positions), rows);
  const args = {
    swarm,
    particles,
    k,
    sums: sum(particles),
    scratch: scratch(tileScratchBytes(particles * k, rows)),
  };
  return (await work.run("scoreSwarmPlainly", rows, particles * k * rows.rowLength, args)).sums;
}

/** The sum of distances to the nearest centroid (Sherar, equation 14): one pass for every 12 particles. */
export function sumOfDistances(space: Space): Scorer {
  return async (positions) => {
    const scores: number[] = [];
    for (let first = 0; first < positions.length; first += LANES) {
      scores.push(
        ...(await (space.rows.sparse ? scoreSparse : scoreDense)(
          space,
          positions.slice(first, first + LANES),
        )),
      );
    }
    return scores.map((score) => score / space.scale);
  };
}

export function callersFitness({ rows, scale, work }: Space, fitness: Fitness): Scorer {
  return async (positions) => {
    const scores: number[] = [];
    for (const position of positions) {
      await pace(work.signal);
      const score = await fitness(toRows(unscaled(position, scale), rows.columns));
      if (typeof score !== "number" || Number.isNaN(score))
        throw invalidInput(`the fitness function gave ${show(score)}, not a number`, score);
      scores.push(score);
    }
    return scores;
  };
}

/** One of Weiszfeld's steps towards each cluster's geometric median. `floor` keeps a weight finite. */
export async function towardsMedians(
  space: Space,
  centroids: Float64Array,
  floor: number,
): Promise<Float64Array> {
  const { work, rows } = space;
  const k = centroids.length / rows.columns;
  const weights = work.table(Float64Array, rows.rows);
  const args = {
    centroids: packCentroids(centroids, rows),
    k,
    floor,
    weights,
    scratch: scratch(tileScratchBytes(k, rows)),
  };
  await work.run("inverseDistances", rows, k * rows.rowLength, args);
  const assigner = new Assigner({ ...space, weights }, "plain");
  const { means } = await assigner.assign(centroids);
  assigner.labels.release();
  weights.release();
  return means;
}
