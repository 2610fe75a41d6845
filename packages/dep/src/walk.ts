// From affinities A to the dependence of a walk's start and end (Ivannikova, §II.A): P is A with rows
// that sum to 1, x₀ the prior, and b = x₀ᵀPᵗ.
import type { Random } from "@shoal/data";
import { type Adjacency, inRowSlices, invalidOption } from "@shoal/data/internal";
import type { Table, Workspace } from "@shoal/engine/internal";
import {
  type Block,
  PLAIN,
  RowBuilder,
  newBlock,
  padded,
  scaleRows,
  sparseOperator,
} from "@shoal/spectral/internal";
import type { Dependence } from "./dependence.js";
import { ExplicitDependence } from "./explicit.js";
import { ImplicitDependence, type Multiply, multiplyValues } from "./implicit.js";
import type { Settings } from "./options.js";

export interface Affinities {
  readonly size: number;
  readonly degrees: Float64Array;
  /** The matrix, or else its product. */
  readonly matrix: Adjacency | Multiply;
}

export interface Walk {
  readonly dependence: Dependence;
  /** The sum of G's positive entries. */
  positiveSum(): Promise<number>;
}

/** Up to this many nodes, S is quicker to work with as a whole matrix, whatever the steps. */
const DENSE_SIZE = 400;

/** With no margin, one step's best division joins small communities that a few links connect. */
const ONE_STEP_MARGIN = 0.1;

/** Rows from which the positive sum is estimated when S is not formed. */
const SAMPLED_ROWS = 64;

const inverse = (value: number): number => (value > 0 ? 1 / value : 0);

function priorOf(
  { size, degrees }: Affinities,
  masses: Float64Array,
  { prior = masses }: Settings,
): Float64Array {
  if (typeof prior !== "string" && prior.length !== size)
    throw invalidOption("prior", `a weight for each of the ${size} nodes`, prior);
  // A node with no links starts no walk.
  const weights = degrees.map((degree, node) =>
    degree === 0 ? 0 : prior === "uniform" ? 1 : prior === "degree" ? degree : prior[node],
  );
  const total = weights.reduce((sum, weight) => sum + weight);
  return weights.map((weight) => weight * inverse(total));
}

/**
 * With equal masses, a node of few links and its neighbour are so dependent that they leave as a cluster
 * of their own. So degrees count in full up to 16 links a node, and by their root from 32.
 */
function usualDegreeWeight({ size, matrix }: Affinities): number {
  const links = typeof matrix === "function" ? Infinity : matrix.values.length / size;
  return Math.max(0.5, Math.min(1, 16 / links));
}

/** With a mean of 1 over the nodes that have links. */
function massesOf(affinities: Affinities, settings: Settings): Float64Array {
  const { degrees } = affinities;
  const { degreeWeight = usualDegreeWeight(affinities) } = settings;
  const masses = degrees.map((degree) => (degree > 0 ? degree ** degreeWeight : 0));
  const mean = masses.reduce((sum, mass) => sum + mass) / masses.filter((mass) => mass > 0).length;
  return masses.map((mass) => mass * inverse(mean));
}

function explicitWalk(
  work: Workspace,
  matrix: Adjacency,
  masses: Float64Array,
  baseline: number,
): Walk {
  const { indptr, indices, values } = matrix;
  async function positiveSum(): Promise<number> {
    let sum = 0;
    await inRowSlices(matrix, work.signal, (start, end) => {
      for (let node = start; node < end; node++) {
        for (let at = indptr[node]; at < indptr[node + 1]; at++)
          sum += Math.max(0, values[at] - baseline * masses[node] * masses[indices[at]]);
      }
    });
    return sum;
  }
  return { dependence: new ExplicitDependence(work, matrix, masses, baseline), positiveSum };
}

async function oneStep(
  work: Workspace,
  graph: Adjacency,
  degrees: Float64Array,
  prior: Float64Array,
  masses: Float64Array,
): Promise<Adjacency> {
  const { indptr, indices } = graph;
  const leaving = degrees.map((degree, node) => prior[node] * inverse(degree));
  const arrivals = new Float64Array(graph.size);
  await inRowSlices(graph, work.signal, (start, end) => {
    for (let node = start; node < end; node++) {
      for (let at = indptr[node]; at < indptr[node + 1]; at++)
        arrivals[node] += graph.values[at] * leaving[indices[at]];
    }
  });
  const [from, to] = [degrees, arrivals].map((divisors) =>
    masses.map((mass, node) => mass * inverse(divisors[node])),
  );
  const values = new Float64Array(graph.values.length);
  await inRowSlices(graph, work.signal, (start, end) => {
    for (let node = start; node < end; node++) {
      for (let at = indptr[node]; at < indptr[node + 1]; at++) {
        values[at] =
          (graph.values[at] * (from[node] * to[indices[at]] + to[node] * from[indices[at]])) / 2;
      }
    }
  });
  return { ...graph, values };
}

/** The product with S. With K = A·(D⁻¹A)ᵗ⁻¹, which is symmetric, Pᵗ = D⁻¹K. */
async function severalSteps(
  work: Workspace,
  { size, degrees, matrix }: Affinities,
  steps: number,
  prior: Float64Array,
  masses: Float64Array,
): Promise<Multiply> {
  const operator = typeof matrix === "function" ? undefined : await sparseOperator(work, matrix);
  const byAffinity: Multiply = operator
    ? (x, y) => operator.apply(x, y, PLAIN)
    : (matrix as Multiply);
  const perDegree = await work.tableOf(degrees.map(inverse));
  const walk = async (first: Table<Float64Array>, x: Block, y: Block): Promise<void> => {
    for (let step = 0; step < steps; step++) {
      const scaled =
        step === 0 ? await scaleRows(work, x, first) : await scaleRows(work, y, perDegree);
      await byAffinity(scaled, y);
      scaled.release();
    }
  };
  const starts = new Float64Array(4 * size).map((_, at) => prior[at >> 2]);
  const arrivals = await multiplyValues(work, (x, y) => walk(perDegree, x, y), starts, 4);
  const from = await work.tableOf(masses.map((mass, node) => mass * inverse(degrees[node])));
  const to = await work.tableOf(masses.map((mass, node) => mass * inverse(arrivals[4 * node])));
  return async (x, y) => {
    const { width } = x;
    const a = newBlock(work, size, width);
    await walk(to, x, a);
    await work.run("mixRows", size, width, { a, factors: from, scale: 0.5, y, width });
    await walk(from, x, a);
    await work.run("mixRows", size, width, { a, factors: to, scale: 0.5, y, keep: 1, width });
    a.release();
  };
}

/** Some columns of S, side by side in rows of `padded(columns.length)`. */
function columnsOf(
  work: Workspace,
  multiply: Multiply,
  size: number,
  columns: Int32Array,
): Promise<Float64Array> {
  const width = padded(columns.length);
  const units = new Float64Array(size * width);
  columns.forEach((node, j) => (units[node * width + j] = 1));
  return multiplyValues(work, multiply, units, width);
}

export async function walkOn(
  work: Workspace,
  affinities: Affinities,
  settings: Settings,
  random: Random,
  denseSize = DENSE_SIZE,
): Promise<Walk> {
  const { size, degrees, matrix } = affinities;
  const baseline = 1 + (settings.margin ?? (settings.steps === 1 ? ONE_STEP_MARGIN : 0));
  const masses = massesOf(affinities, settings);
  const prior = priorOf(affinities, masses, settings);
  if (settings.steps === 1 && typeof matrix !== "function") {
    return explicitWalk(
      work,
      await oneStep(work, matrix, degrees, prior, masses),
      masses,
      baseline,
    );
  }
  const multiply = await severalSteps(work, affinities, settings.steps, prior, masses);
  if (size <= denseSize) {
    const entries = await columnsOf(
      work,
      multiply,
      size,
      new Int32Array(size).map((_, node) => node),
    );
    const builder = new RowBuilder(size, size * size);
    const width = padded(size);
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < size; j++) {
        const mean = (entries[i * width + j] + entries[j * width + i]) / 2;
        if (mean > 1e-12 * masses[i] * masses[j]) builder.add(j, mean);
      }
      builder.endRow();
    }
    return explicitWalk(work, builder.finish(), masses, baseline);
  }

  async function positiveSum(): Promise<number> {
    const sample = random.sample(size, Math.min(size, SAMPLED_ROWS));
    let [sum, sampledMass] = [0, 0];
    for (let first = 0; first < sample.length; first += 8) {
      const nodes = sample.subarray(first, first + 8);
      const entries = await columnsOf(work, multiply, size, nodes);
      nodes.forEach((node, j) => {
        sampledMass += masses[node];
        for (let i = 0; i < size; i++)
          sum += Math.max(
            0,
            entries[i * padded(nodes.length) + j] - baseline * masses[node] * masses[i],
          );
      });
    }
    return sum * inverse(sampledMass) * masses.reduce((total, mass) => total + mass);
  }
  return { dependence: new ImplicitDependence(work, multiply, masses, baseline), positiveSum };
}
