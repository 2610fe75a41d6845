// Clusters cells without a given k: the closest groups merge, unless a valley in density parts them.
import { inSlices, pace } from "@shoal/data/internal";
import { type Cell, squaredDistance } from "./cells.js";
import { type Group, type Kernel, areParted, unite } from "./valley.js";

/** A cell's width is judged from this many cells around it: few enough to lie in its own cluster or the next. */
const AROUND = 7;

/** Up to this many points never show a valley, and a cell of so many gets half its width. */
const FEW = 3;

/** A cell is noise beyond this many times its group's median distance: over 5 deviations of a Gaussian. */
const FAR = 8;

/** Beyond this ratio of half their spacing to their radius, cells do not touch, and no deviation exceeds the radius. */
const APART = 2;

const median = (values: number[]): number => values.sort((a, b) => a - b)[values.length >> 1];

/**
 * A cell records its radius, but not its shape. Kernels as wide as half their spacing add up to a level
 * density, so the ratio of spacing to radius among the cells around it gives its width. That ratio is
 * √3 where the points follow a line, and falls as they fill more dimensions, whatever the columns.
 */
async function kernelsOf(
  cells: readonly Cell[],
  layers: number,
  signal: AbortSignal | undefined,
): Promise<Kernel[]> {
  const columns = cells[0].mean.length;
  const [around, spacings, gaps]: [number[][], number[], number[]] = [[], [], []];
  await inSlices(cells.length, cells.length * (columns + 64), signal, (start, end) => {
    for (let i = start; i < end; i++) {
      const squares = cells.map(({ mean }) => squaredDistance(mean, cells[i].mean));
      const order = [...squares.keys()].sort((a, b) => squares[a] - squares[b]);
      around.push(order.slice(0, AROUND * layers));
      spacings.push(Math.sqrt(squares[order[Math.min(layers, order.length - 1)]]));
      gaps.push(Math.sqrt(squares[order[1] ?? i]));
    }
  });
  const radii = cells.map(({ spread, weight }) => Math.sqrt(spread / weight));
  return cells.map((cell, i) => {
    const measured = around[i].filter((j) => radii[j] > 0);
    const ratioOf = (lengths: number[]): number =>
      median(measured.map((j) => lengths[j] / 2 / radii[j])) ?? 0;
    const ratio = Math.max(
      1 / Math.sqrt(columns),
      ratioOf(gaps) > APART ? 1 : Math.min(Math.sqrt(3), ratioOf(spacings)),
    );
    // A single point says nothing of its extent, so it leans on the spacing. A cell of few points needs
    // little smoothing, since the gaps around it cannot pass for evidence.
    const width = Math.hypot(ratio * radii[i], spacings[i] / 2 / cell.weight);
    return { ...cell, width: (width * cell.weight) / (cell.weight + FEW) };
  });
}

/** Pairs are tried in the order of Ward's cost, so that groups stay compact and far outliers come last. */
async function mergeGroups(kernels: Kernel[], signal: AbortSignal | undefined): Promise<Group[]> {
  const groups: (Group | undefined)[] = [];
  /** costs[a][b] is for b < a. It is infinite once the pair was found parted, or either has merged. */
  const costs: Float64Array[] = [];
  const cheapest: number[] = [];
  const findCheapest = (a: number): void => {
    cheapest[a] = costs[a].reduce((best, cost, b, row) => (cost < row[best] ? b : best), 0);
  };
  const add = (group: Group): void => {
    const costOf = ({ weight, centre }: Group): number =>
      squaredDistance(centre, group.centre) / (1 / weight + 1 / group.weight);
    costs.push(Float64Array.from(groups, (other) => (other ? costOf(other) : Infinity)));
    findCheapest(groups.push(group) - 1);
  };
  for (const kernel of kernels) {
    await pace(signal);
    add({ members: [kernel], weight: kernel.weight, centre: kernel.mean });
  }
  for (;;) {
    await pace(signal);
    let [a, least] = [-1, Infinity];
    for (let row = 1; row < groups.length; row++)
      if (groups[row] && costs[row][cheapest[row]] < least)
        [a, least] = [row, costs[row][cheapest[row]]];
    if (a < 0) return groups.filter((group) => group !== undefined);
    const b = cheapest[a];
    const [first, second] = [groups[a], groups[b]];
    if (first && second && !areParted(first, second)) {
      groups[a] = groups[b] = undefined;
      add(unite(first, second));
    } else {
      costs[a][b] = Infinity;
      findCheapest(a);
    }
  }
}

/** The members that are not far out. Outliers are too few to be parted by a valley, so they have joined a group. */
function withoutNoise({ members, centre, weight }: Group): Kernel[] {
  const squares = members.map(({ mean }) => squaredDistance(mean, centre));
  const reaches = members
    .map((member, i) => ({ ...member, square: squares[i] + member.spread / member.weight }))
    .sort((a, b) => a.square - b.square);
  let passed = 0;
  const middle = reaches.find((member) => (passed += member.weight) > weight / 2)?.square ?? 0;
  return members.filter((_, i) => squares[i] <= FAR * FAR * middle);
}

/** Each cell's group, or −1 for noise. The cells cover the points `layers` times over. */
export async function groupCells(
  cells: readonly Cell[],
  layers: number,
  signal: AbortSignal | undefined,
): Promise<Int32Array> {
  const kernels = await kernelsOf(cells, layers, signal);
  const groups = (await mergeGroups(kernels, signal)).map(withoutNoise);
  return Int32Array.from(kernels, (kernel) => groups.findIndex((group) => group.includes(kernel)));
}
