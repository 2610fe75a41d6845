// The random walk on affinities A, with transition matrix P = D⁻¹A for the degrees D. For one step on a
// graph, S is as sparse as A and is stored. Otherwise it is applied as a chain of products.
import type { Random } from "@shoal/data";
import { inSlices, sequence } from "@shoal/data/internal";
import type { Table, Workspace } from "@shoal/engine/internal";
import { type NullModel, ResidentAdjacency, RowBuilder } from "@shoal/graph/internal";
import {
  type Block,
  multiplySparse,
  newBlock,
  padded,
  scaleRows,
  total,
} from "@shoal/linalg/internal";
import type { Affinities } from "../input/affinities.js";
import type { Dependence } from "./dependence.js";
import { explicitDependence } from "./explicit.js";
import { type Multiply, implicitDependence, multiplyValues } from "./implicit.js";

export interface WholeDependence {
  readonly dependence: Dependence;
  /** The sum of G's positive entries. It is estimated from a sample of rows if S is not stored. */
  positiveSum(random: Random): Promise<number>;
}

export interface Walk {
  /** x₀ᵀPᵗ: the distribution of the walk's end, given that of its start. */
  distributionFrom(prior: Float64Array): Promise<Float64Array>;
  /** G for S = the symmetric part of diag(masses)·Pᵗ·diag(columnFactors). It may overwrite the affinities. */
  toDependence(nodes: NullModel, columnFactors: Float64Array): Promise<WholeDependence>;
}

/** Up to this many nodes, S is quicker to work with as a whole matrix, whatever the steps. */
const DENSE_SIZE = 400;

/** Rows from which the positive sum is estimated when S is not formed. */
const SAMPLED_ROWS = 64;

export const inverse = (value: number): number => (value > 0 ? 1 / value : 0);

/** Entry by entry, with 0 where the divisor is 0. */
export function quotients(values: Float64Array, divisors: Float64Array): Float64Array {
  const result = new Float64Array(values.length);
  for (let node = 0; node < values.length; node++)
    result[node] = values[node] * inverse(divisors[node]);
  return result;
}

async function stored(
  work: Workspace,
  nodes: NullModel,
  links: ResidentAdjacency,
): Promise<WholeDependence> {
  return {
    dependence: explicitDependence(nodes, links, await links.loops(), work.signal),
    positiveSum: () => links.positiveSum(nodes),
  };
}

function oneStep(work: Workspace, links: ResidentAdjacency, degrees: Float64Array): Walk {
  return {
    distributionFrom: (prior) => links.multiply(quotients(prior, degrees)),
    async toDependence(nodes, columnFactors) {
      await links.weigh(quotients(nodes.masses, degrees), columnFactors);
      return stored(work, nodes, links);
    },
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

/** Forms S from its products with the unit vectors. */
async function formMatrix(
  work: Workspace,
  { size, masses }: NullModel,
  multiply: Multiply,
): Promise<ResidentAdjacency> {
  const entries = await columnsOf(work, multiply, size, sequence(size));
  const builder = new RowBuilder(size, size * size);
  const width = padded(size);
  await inSlices(size, 4 * size, work.signal, (start, end) => {
    for (let i = start; i < end; i++) {
      for (let j = 0; j < size; j++) {
        const mean = (entries[i * width + j] + entries[j * width + i]) / 2;
        if (mean > 1e-12 * masses[i] * masses[j]) builder.add(j, mean);
      }
      builder.endRow();
    }
  });
  return new ResidentAdjacency(work, await work.loadMatrix(builder.finish()));
}

async function estimatePositiveSum(
  work: Workspace,
  { size, masses, baseline }: NullModel,
  multiply: Multiply,
  random: Random,
): Promise<number> {
  const sample = random.sample(size, Math.min(size, SAMPLED_ROWS));
  let [sum, sampledMass] = [0, 0];
  for (let first = 0; first < sample.length; first += 8) {
    const some = sample.subarray(first, first + 8);
    const entries = await columnsOf(work, multiply, size, some);
    const width = padded(some.length);
    for (const [j, node] of some.entries()) {
      sampledMass += masses[node];
      await inSlices(size, 4, work.signal, (start, end) => {
        for (let i = start; i < end; i++)
          sum += Math.max(0, entries[i * width + j] - baseline * masses[node] * masses[i]);
      });
    }
  }
  return sum * inverse(sampledMass) * total(masses);
}

/** Pᵗ = D⁻¹K, where K = A·(D⁻¹A)ᵗ⁻¹ is symmetric. So S and its transpose both need only products with K. */
async function byProducts(
  work: Workspace,
  { size, degrees, matrix }: Affinities,
  steps: number,
  denseSize: number,
): Promise<Walk> {
  const byAffinity: Multiply =
    typeof matrix === "function" ? matrix : (x, y) => multiplySparse(work, matrix.rows, x, y);
  const perDegree = await work.tableOf(quotients(new Float64Array(size).fill(1), degrees));
  /** y = K·diag(first)·x */
  const walk = async (first: Table<Float64Array>, x: Block, y: Block): Promise<void> => {
    for (let step = 0; step < steps; step++) {
      const spread =
        step === 0 ? await scaleRows(work, x, first) : await scaleRows(work, y, perDegree);
      await byAffinity(spread, y);
      spread.release();
    }
  };
  return {
    async distributionFrom(prior) {
      // A block has at least four columns.
      const starts = new Float64Array(4 * size);
      await inSlices(starts.length, 2, work.signal, (start, end) => {
        for (let at = start; at < end; at++) starts[at] = prior[at >> 2];
      });
      const ends = await multiplyValues(work, (x, y) => walk(perDegree, x, y), starts, 4);
      const arrivals = new Float64Array(size);
      await inSlices(size, 4, work.signal, (start, end) => {
        for (let node = start; node < end; node++) arrivals[node] = ends[4 * node];
      });
      return arrivals;
    },

    async toDependence(nodes, columnFactors) {
      const to = await work.tableOf(columnFactors);
      const from = await work.tableOf(quotients(nodes.masses, degrees));
      const multiply: Multiply = async (x, y) => {
        const { width } = x;
        const a = newBlock(work, size, width);
        await walk(to, x, a);
        await work.run("mixRows", size, width, { a, factors: from, scale: 0.5, y, width });
        await walk(from, x, a);
        await work.run("mixRows", size, width, { a, factors: to, scale: 0.5, y, keep: 1, width });
        a.release();
      };

      if (size <= denseSize) return stored(work, nodes, await formMatrix(work, nodes, multiply));
      const roots = typeof matrix === "function" ? undefined : await matrix.roots();
      return {
        dependence: implicitDependence(work, nodes, multiply, roots),
        positiveSum: (random) => estimatePositiveSum(work, nodes, multiply, random),
      };
    },
  };
}

export async function randomWalk(
  work: Workspace,
  affinities: Affinities,
  steps: number,
  denseSize = DENSE_SIZE,
): Promise<Walk> {
  const { matrix, degrees } = affinities;
  return steps === 1 && typeof matrix !== "function"
    ? oneStep(work, matrix, degrees)
    : byProducts(work, affinities, steps, denseSize);
}
