// The earth mover's problem between two mixtures. All of each earlier component's weight is moved. What
// arrives at a present component may differ from its weight, at the price of their KL divergence. With that
// total fixed as well, weights could change only by moving mass between clusters that lie far apart.
import { inSlices } from "@shoal/data/internal";
import { rowsOf, total } from "@shoal/linalg/internal";

/** The sweeps converge geometrically, and in one where no two components compete. */
const MOST_SWEEPS = 200;
const SETTLED = 1e-9;

/**
 * Sets the best `flows` from one source, given what the others send. They raise each target to one level times its
 * `appeal`, as water fills vessels of those widths.
 */
function pour(
  supply: number,
  appeal: Float64Array,
  others: Float64Array,
  flows: Float64Array,
): void {
  const levelOf = (z: number): number => others[z] / appeal[z];
  // The level ends no higher than if one target took all, which rules most targets out.
  let highest = Infinity;
  for (let z = 0; z < appeal.length; z++)
    highest = Math.min(highest, (supply + others[z]) / appeal[z]);
  const open: number[] = [];
  for (let z = 0; z < appeal.length; z++) if (appeal[z] > 0 && levelOf(z) <= highest) open.push(z);
  let [held, width] = [supply, 0];
  const reached: number[] = [];
  for (const z of open.sort((a, b) => levelOf(a) - levelOf(b))) {
    if (width > 0 && held / width <= levelOf(z)) break;
    reached.push(z);
    held += others[z];
    width += appeal[z];
  }
  flows.fill(0);
  for (const z of reached) flows[z] = Math.max(0, held * (appeal[z] / width) - others[z]);
}

/**
 * The flows w, with a row for each supply, that minimise Σ w·distance + KL(what arrives ‖ weights). The problem
 * is convex, and is solved exactly for one source after another.
 */
export async function transport(
  supplies: Float64Array,
  weights: Float64Array,
  distances: Float64Array,
  signal?: AbortSignal,
): Promise<{ flows: Float64Array[]; cost: number }> {
  const k = weights.length;
  const rows = rowsOf(distances, k);
  const appeals: Float64Array[] = [];
  await inSlices(rows.length, 32 * k, signal, (start, end) => {
    for (const row of rows.slice(start, end)) {
      const least = row.reduce((a, b) => Math.min(a, b));
      appeals.push(row.map((distance, z) => weights[z] * Math.exp(least - distance)));
    }
  });

  const flows: Float64Array[] = rows.map(() => new Float64Array(k));
  const [arrivals, before] = [new Float64Array(k), new Float64Array(k)];
  for (let sweep = 0, change = Infinity; sweep < MOST_SWEEPS && change > SETTLED; sweep++) {
    change = 0;
    await inSlices(rows.length, 16 * k, signal, (start, end) => {
      for (let l = start; l < end; l++) {
        const own = flows[l];
        before.set(own);
        for (let z = 0; z < k; z++) arrivals[z] = Math.max(0, arrivals[z] - own[z]);
        pour(supplies[l], appeals[l], arrivals, own);
        for (let z = 0; z < k; z++) {
          arrivals[z] += own[z];
          change += Math.abs(own[z] - before[z]);
        }
      }
    });
  }

  const supplied = total(supplies);
  let cost = 0;
  flows.forEach((row, l) => row.forEach((flow, z) => (cost += flow * rows[l][z])));
  arrivals.forEach((arrived, z) => {
    if (arrived > 0) cost += arrived * (Math.log(arrived / supplied) - Math.log(weights[z]));
  });
  return { flows, cost };
}
