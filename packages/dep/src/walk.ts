// From affinities A to the dependence of a walk's start and end (Ivannikova, §II.A): P is A with rows
// that sum to 1, x₀ the prior, and b = x₀ᵀPᵗ.
import type { Random } from "@shoal/data";
import { invalidOption, sequence } from "@shoal/data/internal";
import { type Table, type Workspace, scaled } from "@shoal/engine/internal";
import { RowBuilder } from "@shoal/graph/internal";
import {
  type Block,
  multiplySparse,
  newBlock,
  padded,
  scaleRows,
  total,
} from "@shoal/linalg/internal";
import type { Dependence, Nodes } from "./dependence.js";
import { explicitDependence } from "./explicit.js";
import { type Multiply, implicitDependence, multiplyValues } from "./implicit.js";
import { Links } from "./links.js";
import type { Settings } from "./options.js";

export interface Affinities {
  readonly size: number;
  readonly degrees: Float64Array;
  /** The matrix, or else its product. */
  readonly matrix: Links | Multiply;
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

function quotients(values: Float64Array, divisors: Float64Array): Float64Array {
  const result = new Float64Array(values.length);
  for (let node = 0; node < values.length; node++)
    result[node] = values[node] * inverse(divisors[node]);
  return result;
}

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
  return scaled(weights, inverse(total(weights)));
}

/**
 * With equal masses, a node of few links and its neighbour are so dependent that they leave as a cluster
 * of their own. So degrees count in full up to 16 links a node, and by their root from 32.
 */
function usualDegreeWeight({ matrix }: Affinities): number {
  const links = typeof matrix === "function" ? Infinity : matrix.rows.rowLength;
  return Math.max(0.5, Math.min(1, 16 / links));
}

/** With a mean of 1 over the nodes that have links. */
function massesOf(affinities: Affinities, settings: Settings): Float64Array {
  const { degrees } = affinities;
  const { degreeWeight = usualDegreeWeight(affinities) } = settings;
  const masses = new Float64Array(degrees.length);
  let linked = 0;
  for (let node = 0; node < masses.length; node++) {
    if (degrees[node] === 0) continue;
    masses[node] = degrees[node] ** degreeWeight;
    linked++;
  }
  return scaled(masses, inverse(total(masses) / linked));
}

function explicitWalk(work: Workspace, nodes: Nodes, links: Links): Walk {
  return {
    dependence: explicitDependence(nodes, links, work.signal),
    positiveSum: () => links.positiveSum(nodes),
  };
}

/** Turns the affinities into S. */
async function oneStep(
  links: Links,
  degrees: Float64Array,
  prior: Float64Array,
  masses: Float64Array,
): Promise<void> {
  const arrivals = await links.times(quotients(prior, degrees));
  await links.weigh(quotients(masses, degrees), quotients(masses, arrivals));
}

/** The product with S. With K = A·(D⁻¹A)ᵗ⁻¹, which is symmetric, Pᵗ = D⁻¹K. */
async function severalSteps(
  work: Workspace,
  { size, degrees, matrix }: Affinities,
  steps: number,
  prior: Float64Array,
  masses: Float64Array,
): Promise<Multiply> {
  const byAffinity: Multiply =
    typeof matrix === "function" ? matrix : (x, y) => multiplySparse(work, matrix.rows, x, y);
  const perDegree = await work.tableOf(degrees.map(inverse));
  const walk = async (first: Table<Float64Array>, x: Block, y: Block): Promise<void> => {
    for (let step = 0; step < steps; step++) {
      const spread =
        step === 0 ? await scaleRows(work, x, first) : await scaleRows(work, y, perDegree);
      await byAffinity(spread, y);
      spread.release();
    }
  };
  const starts = new Float64Array(4 * size).map((_, at) => prior[at >> 2]);
  const arrivals = await multiplyValues(work, (x, y) => walk(perDegree, x, y), starts, 4);
  const from = await work.tableOf(quotients(masses, degrees));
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
  const nodes = { size, masses, baseline };
  if (settings.steps === 1 && typeof matrix !== "function") {
    await oneStep(matrix, degrees, prior, masses);
    return explicitWalk(work, nodes, matrix);
  }
  const multiply = await severalSteps(work, affinities, settings.steps, prior, masses);
  if (size <= denseSize) {
    const entries = await columnsOf(work, multiply, size, sequence(size));
    const builder = new RowBuilder(size, size * size);
    const width = padded(size);
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < size; j++) {
        const mean = (entries[i * width + j] + entries[j * width + i]) / 2;
        if (mean > 1e-12 * masses[i] * masses[j]) builder.add(j, mean);
      }
      builder.endRow();
    }
    return explicitWalk(work, nodes, new Links(work, await work.loadMatrix(builder.finish())));
  }

  async function positiveSum(): Promise<number> {
    const sample = random.sample(size, Math.min(size, SAMPLED_ROWS));
    let [sum, sampledMass] = [0, 0];
    for (let first = 0; first < sample.length; first += 8) {
      const some = sample.subarray(first, first + 8);
      const entries = await columnsOf(work, multiply, size, some);
      some.forEach((node, j) => {
        sampledMass += masses[node];
        for (let i = 0; i < size; i++)
          sum += Math.max(
            0,
            entries[i * padded(some.length) + j] - baseline * masses[node] * masses[i],
          );
      });
    }
    return sum * inverse(sampledMass) * total(masses);
  }
  return { dependence: implicitDependence(work, nodes, multiply), positiveSum };
}
