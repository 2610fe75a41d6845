import { SWARM_LANES, tileScratchBytes } from "@shoal/core-wasm";
import { inSlices, invalidInput, pace, show, toRows } from "@shoal/data/internal";
import { scratch, sum, unscaled } from "@shoal/engine/internal";
import { type Space, joinInSlices, packInSlices, splitCentroids } from "@shoal/kmeans/internal";
import type { Fitness } from "./options.js";

/** Each position's fitness, in the caller's units. */
export type Scorer = (positions: readonly Float64Array[]) => Promise<number[]>;

type LaneScorer = (positions: readonly Float64Array[]) => Promise<Float64Array>;

/** The nearer the swarm stays to the anchors, the less is computed. */
async function denseScorer({ work, rows }: Space, anchors: Float64Array): Promise<LaneScorer> {
  const { columns } = rows;
  const k = anchors.length / columns;
  const nearest = await work.tableOf(new Int32Array(rows.rows));
  const leads = await work.tableOf(new Float32Array(rows.rows));
  const even = columns + (columns % 2);
  const swarm = new Float64Array(k * columns * SWARM_LANES);
  const shifts = new Float32Array(k * even * SWARM_LANES);
  const [shiftNorms, drifts] = [new Float64Array(k * SWARM_LANES), new Float64Array(k)];
  return async (positions) => {
    await inSlices(k, 4 * columns * SWARM_LANES, work.signal, (start, end) => {
      for (let c = start; c < end; c++) {
        drifts[c] = 0;
        for (let lane = 0; lane < SWARM_LANES; lane++) {
          const position = positions[lane % positions.length];
          let norm = 0;
          for (let j = 0, at = c * columns; j < columns; j++, at++) {
            const shift = position[at] - anchors[at];
            swarm[at * SWARM_LANES + lane] = position[at];
            shifts[(c * even + j) * SWARM_LANES + lane] = -2 * shift;
            norm += shift * shift;
          }
          shiftNorms[c * SWARM_LANES + lane] = norm;
          drifts[c] = Math.max(drifts[c], Math.sqrt(norm));
        }
      }
    });
    const args = {
      anchors,
      k,
      drifts,
      swarm,
      shifts,
      shiftNorms,
      nearest,
      leads,
      sums: sum(SWARM_LANES),
      scratch: scratch(tileScratchBytes(k, rows) + 8 * SWARM_LANES),
    };
    return (
      await work.run("scoreSwarm", rows, (k + 2 * SWARM_LANES) * columns, args)
    ).sums.subarray(0, positions.length);
  };
}

async function scoreSparse(
  space: Space,
  positions: readonly Float64Array[],
): Promise<Float64Array> {
  const { work, rows } = space;
  const [particles, k] = [positions.length, positions[0].length / rows.columns];
  const centroids = positions.flatMap((position) => splitCentroids(position, rows.columns));
  const swarm = await packInSlices(space, await joinInSlices(space, centroids));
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
export async function sumOfDistances(space: Space, start: Float64Array): Promise<Scorer> {
  const score: LaneScorer = space.rows.sparse
    ? (positions) => scoreSparse(space, positions)
    : await denseScorer(space, start);
  return async (positions) => {
    const scores: number[] = [];
    for (let first = 0; first < positions.length; first += SWARM_LANES) {
      scores.push(...(await score(positions.slice(first, first + SWARM_LANES))));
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
