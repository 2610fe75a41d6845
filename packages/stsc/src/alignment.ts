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
}

const MAX_STEPS = 60;

/** Descent ends once a step gains less than this share of the cost. */
const SETTLED = 1e-6;

async function measure(
  work: Workspace,
  x: Block,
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
  return { k, axes: turned, cost, worstExcess: Math.max(...excesses), steps };
}

async function descend(
  work: Workspace,
  x: Block,
  k: number,
  start: Float64Array,
  labels: Table<Int32Array>,
): Promise<Alignment> {
  let best = await measure(work, x, k, start, new Float64Array(k * k), labels);
  for (let step = 0, stride = 1; step < MAX_STEPS && stride > 0.1; step++) {
    const trial = await measure(
      work,
      x,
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

/** Aligns the first k columns of x, from a pivoted QR and from the alignment of k − 1 if there is one. */
export async function align(
  work: Workspace,
  x: Block,
  k: number,
  fewer: Alignment | undefined,
): Promise<Alignment> {
  if (k === 1) return { k, axes: Float64Array.of(1), cost: x.rows, worstExcess: 0 };
  const labels = work.table(Int32Array, x.rows);
  const pivoted = await descend(work, x, k, await pivotedAxes(work, x, k), labels);
  const incremental = fewer && (await descend(work, x, k, extended(fewer), labels));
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
  await measure(work, x, k, axes, new Float64Array(k * k), table);
  const labels = await work.read(table);
  table.release();
  return labels;
}
