// The rotation of k eigenvectors that puts each row closest to one axis (Grillet, §3.1.5).
import { type Table, type Workspace, scratch, sum, whole } from "@shoal/engine/internal";
import type { Block } from "@shoal/linalg/internal";

export interface Alignment {
  readonly k: number;
  /** k × k, an axis in each row. */
  readonly axes: Float64Array;
  /** J, which is the number of rows if the alignment is perfect. */
  readonly cost: number;
  /** Of the clusters, the largest mean cost of a row, less 1. It is infinite if one is empty. */
  readonly worstExcess: number;
  /** Of the pairs of clusters, the largest part of one's excess that lies along the other's axis. */
  readonly worstOverlap: number;
}

/** Eigenvectors in columns, and how much each row counts if not 1. */
export interface Embedding {
  readonly x: Block;
  readonly weights?: Table<Float64Array>;
}

/** One cluster is always perfectly aligned. */
export function trivialAlignment(cost: number): Alignment {
  return { k: 1, axes: Float64Array.of(1), cost, worstExcess: 0, worstOverlap: 0 };
}

const MAX_STEPS = 60;

/** The first few steps make most of the gain. */
const ROUGH_STEPS = 3;

/** Descent ends once a step gains less than this share of the cost. */
const SETTLED = 1e-6;

async function measure(
  work: Workspace,
  { x, weights }: Embedding,
  k: number,
  axes: Float64Array,
  turns: Float64Array,
  labels: Table<Int32Array>,
) {
  const { turned, sizes, costs, slopes, bends } = await work.run(
    "measureAlignment",
    x.rows,
    k * (k + 8),
    {
      x,
      weights,
      width: x.width,
      k,
      axes,
      turns,
      labels,
      turned: sum(k * k),
      sizes: sum(k),
      costs: sum(k),
      slopes: sum(k * k),
      bends: sum(k * k),
      scratch: scratch(8 * k * (k + 1)),
    },
  );
  const excesses = costs.map((cost, c) => (sizes[c] > 0 ? cost / sizes[c] - 1 : Infinity));
  // Newton's step for each of the k(k − 1)/2 Givens angles by itself.
  const steps = slopes.map((slope, at) => {
    const mirror = (at % k) * k + Math.floor(at / k);
    return (slope - slopes[mirror]) / (bends[at] + bends[mirror]) || 0;
  });
  const cost = costs.reduce((total, each) => total + each);
  // A bend is the sum of cost × (1 + 3z²) over a cluster's rows.
  const worstOverlap = bends.reduce((worst, bend, at) => {
    const own = Math.floor(at / k);
    if (own === at % k) return worst;
    return Math.max(worst, sizes[own] > 0 ? (bend / costs[own] - 1) / 3 : Infinity);
  }, 0);
  return { k, axes: turned, cost, worstExcess: Math.max(...excesses), worstOverlap, steps };
}

async function descend(
  work: Workspace,
  embedding: Embedding,
  k: number,
  start: Float64Array,
  labels: Table<Int32Array>,
  maxSteps: number,
): Promise<Alignment> {
  let best = await measure(work, embedding, k, start, new Float64Array(k * k), labels);
  for (let step = 0, stride = 1; step < maxSteps && stride > 0.1; step++) {
    const trial = await measure(
      work,
      embedding,
      k,
      best.axes,
      best.steps.map((turn) => stride * turn),
      labels,
    );
    const gain = best.cost - trial.cost;
    if (gain > 0) best = trial;
    if (Math.abs(gain) < SETTLED * best.cost) break;
    // Rows change sides as the axes turn, which flattens the cost, so longer steps often pay.
    stride = gain > 0 ? Math.min(4, 1.5 * stride) : stride / 3;
  }
  return best;
}

/** The axes for one eigenvector fewer, with the new one as an axis of its own. */
function extended({ k, axes }: Alignment): Float64Array {
  const wider = new Float64Array((k + 1) ** 2).fill(1, -1);
  for (let j = 0; j < k; j++) wider.set(axes.subarray(j * k, (j + 1) * k), j * (k + 1));
  return wider;
}

/** The multiply-adds in one pass of the pivoted QR, so that none holds its thread for long. */
const PIVOT_PASS_COST = 4e7;

async function pivotedAxes(work: Workspace, x: Block, k: number): Promise<Float64Array> {
  const axes = await work.tableOf(new Float64Array(k * k), k * k);
  const lengths = work.table(Float64Array, 1, x.rows);
  const args = { x: whole(x), size: x.rows, width: x.width, k, axes, scratch: lengths };
  const step = Math.ceil(PIVOT_PASS_COST / (x.rows * k));
  for (let first = 0; first < k; first += step) {
    const end = Math.min(k, first + step);
    await work.run("pivotAxes", 1, (end - first) * x.rows * k, { ...args, first, end });
  }
  const found = await work.read(axes);
  for (const table of [axes, lengths]) table.release();
  return found;
}

/**
 * Aligns the first k > 1 columns, from a pivoted QR and from the alignment of k − 1 if there is one.
 * A rough alignment takes only a few steps.
 */
export async function align(
  work: Workspace,
  embedding: Embedding,
  k: number,
  { fewer, rough }: { fewer?: Alignment; rough?: boolean } = {},
): Promise<Alignment> {
  const { x } = embedding;
  const from = (start: Float64Array): Promise<Alignment> =>
    descend(work, embedding, k, start, labels, rough ? ROUGH_STEPS : MAX_STEPS);
  const labels = work.table(Int32Array, x.rows);
  const pivoted = await from(await pivotedAxes(work, x, k));
  const incremental = fewer && (await from(extended(fewer)));
  labels.release();
  return incremental && incremental.cost < pivoted.cost ? incremental : pivoted;
}

/** Each row's largest entry after the rotation. */
export async function labelsOf(
  work: Workspace,
  x: Block,
  { k, axes }: Alignment,
): Promise<Int32Array> {
  const table = work.table(Int32Array, x.rows);
  await measure(work, { x }, k, axes, new Float64Array(k * k), table);
  const labels = await work.read(table);
  table.release();
  return labels;
}
