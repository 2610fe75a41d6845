// Dense rows. The swarm minimises Σ u·(x − z)², with u = (w / Σw)^β (Sherar, equations 11 to 13).
import { LEAST_WEIGHT } from "@shoal/core-wasm";
import type { Random } from "@shoal/data";
import { type Rows, type Workspace, scratch, sum } from "@shoal/engine/internal";
import { bestOfRestarts, joinCentroids, splitCentroids } from "@shoal/kmeans/internal";
import { total } from "@shoal/linalg/internal";
import {
  type Assignment,
  type Objective,
  type ObjectiveSettings,
  type Subspaces,
  layoutOf,
  weightsOf,
} from "./objective.js";

/** For one particle: its cost, its centroids' new places, and each cluster's spread in each column. */
interface Round {
  readonly cost: number;
  readonly centroids: Float64Array;
  readonly spreads: Float64Array;
}

/** Writes a particle's centroids and u in rows of `width`. u is kept relative to even weights, (w / mean w)^β, so that it does not underflow. */
function layOut(
  { centroids, weights }: Subspaces,
  columns: number,
  beta: number,
  width: number,
  target: Subspaces,
  start: number,
): void {
  for (let first = 0, to = start; first < weights.length; first += columns, to += width) {
    let mean = 0;
    for (let j = 0; j < columns; j++) mean += weights[first + j] / columns;
    for (let j = 0; j < columns; j++) {
      target.centroids[to + j] = centroids[first + j];
      target.weights[to + j] = (weights[first + j] / mean) ** beta;
    }
  }
}

/** Assigns the rows for all particles in one pass. The cost is taken at the new centroids if `moved`. */
async function runRound(
  work: Workspace,
  rows: Rows,
  swarm: readonly Subspaces[],
  beta: number,
  moved: boolean,
) {
  const { columns } = rows;
  const [particles, k] = [swarm.length, swarm[0].centroids.length / columns];
  const width = columns + (columns % 2);
  const length = particles * k * width;
  const wide = { centroids: new Float64Array(length), weights: new Float64Array(length) };
  swarm.forEach((own, p) => layOut(own, columns, beta, width, wide, p * k * width));
  const labels = work.table(Int32Array, rows.rows, particles);
  const { sizes, offsets, squares } = await work.run(
    "assignWeighted",
    rows,
    particles * (k + 2) * columns,
    {
      particles,
      k,
      labels,
      centroids: wide.centroids,
      weights: wide.weights,
      sizes: sum(particles * k),
      offsets: sum(length),
      squares: sum(length),
      scratch: scratch(8 * width),
    },
  );
  const rounds = swarm.map(({ centroids: old }, p): Round => {
    const [centroids, spreads] = [old.slice(), new Float64Array(old.length)];
    let cost = 0;
    for (let at = 0; at < old.length; at++) {
      const slot = p * k + Math.floor(at / columns);
      const from = slot * width + (at % columns);
      const shift = moved && sizes[slot] > 0 ? offsets[from] / sizes[slot] : 0;
      centroids[at] += shift;
      spreads[at] = Math.max(0, squares[from] - shift * offsets[from]);
      cost += wide.weights[from] * spreads[at];
    }
    return { cost, centroids, spreads };
  });
  return { rounds, labels, sizes };
}

export async function assignDense(
  work: Workspace,
  rows: Rows,
  subspaces: Subspaces,
  beta: number,
): Promise<Assignment> {
  const { rounds, labels, sizes } = await runRound(work, rows, [subspaces], beta, false);
  return { labels, sizes, fitness: rounds[0].cost };
}

/**
 * The weights of least cost for given clusters are w ∝ spread^(−1/(β−1)) (Huang et al., 2005). A floor
 * under the spreads keeps a constant column from taking all the weight, and a cluster from costing nothing.
 */
function idealWeights(spreads: Float64Array, columns: number, beta: number): Float64Array {
  const parts = splitCentroids(spreads, columns).map((own) => {
    const floor = (1e-3 * total(own)) / columns || 1;
    const least = own.reduce((a, b) => Math.min(a, b));
    return own.map((spread) =>
      Math.max(LEAST_WEIGHT, ((least + floor) / (spread + floor)) ** (1 / (beta - 1))),
    );
  });
  return joinCentroids(parts);
}

/** Rounds of weighted k-means that each particle starts with. A swarm alone finds weights very slowly. */
const SETTLING_ROUNDS = 15;

export async function denseObjective(
  work: Workspace,
  rows: Rows,
  { particles, k: wanted, beta }: ObjectiveSettings,
  earlier: Subspaces | undefined,
  random: Random,
): Promise<Objective> {
  const { columns } = rows;
  // All continue from the earlier centroids, so that clusters keep their labels whichever particle wins.
  let swarm: Subspaces[] = !earlier
    ? []
    : Array.from({ length: particles }, (_, p) => ({
        centroids: earlier.centroids,
        weights: earlier.weights.map((weight) => weight * (1 - (p / particles) * random.uniform())),
      }));
  while (swarm.length < particles) {
    const fit = await bestOfRestarts({ work, rows, scale: 1 }, random, {
      k: wanted,
      restarts: 1,
      maxIterations: 10,
      tolerance: 1e-2,
      // The particles should start apart, and unweighted inertia is not what they lower.
      plain: true,
    });
    fit.labels.release();
    swarm.push({ centroids: fit.centroids, weights: fit.centroids.map(() => 1) });
  }
  // With fewer distinct rows than clusters, every particle keeps only as many as exist.
  const length = Math.min(...swarm.map(({ centroids }) => centroids.length));
  swarm = swarm.map(({ centroids, weights }) => ({
    centroids: centroids.subarray(0, length),
    weights: weights.subarray(0, length),
  }));

  const advance = async (): Promise<Round[]> => {
    const { rounds, labels } = await runRound(work, rows, swarm, beta, true);
    labels.release();
    return rounds;
  };
  for (let round = 0; round < SETTLING_ROUNDS; round++) {
    swarm = (await advance()).map(({ centroids, spreads }) => ({
      centroids,
      weights: idealWeights(spreads, columns, beta),
    }));
  }

  const layout = layoutOf(particles, length / columns, columns);
  let noted = swarm[0].centroids;
  return {
    start: (particle, weights) => weights.set(swarm[particle].weights),
    layout,
    warmUp: 0,
    async evaluate(table) {
      const values = await work.read(table);
      swarm = swarm.map(({ centroids }, p) => ({
        centroids,
        weights: weightsOf(values, p, layout),
      }));
      const rounds = await advance();
      swarm = swarm.map(({ weights }, p) => ({ weights, centroids: rounds[p].centroids }));
      return Float64Array.from(rounds, ({ cost }) => cost);
    },
    remember: (particle) => Promise.resolve(void (noted = swarm[particle].centroids)),
    rememberedCentroids: () => Promise.resolve(noted),
  };
}
