// Streams whose clusters move, are born and end. Nobody is told how many there are.
import { compare, isWanted } from "@shoal/bench";
import { type FlatPoints, Random } from "@shoal/generators";

const [BATCHES, BATCH] = [12, 1000];

/** The batches in which each cluster lives. */
const LIVES = [
  [0, 12],
  [0, 12],
  [0, 12],
  [0, 6],
  [3, 12],
  [8, 12],
];

export interface Drift extends FlatPoints {
  readonly batch: number;
  /** −1 for an outlier. */
  readonly truth: Int32Array;
}

interface Shape {
  readonly columns: number;
  readonly outliers?: number;
  /** Cluster c's deviation. Default 1. */
  readonly deviation?: (c: number) => number;
}

/** Centres lie 12 apart on a circle, which turns by half a unit of length in each batch. */
export function drifting({ columns, outliers = 0, deviation = () => 1 }: Shape, seed = 1): Drift {
  const random = new Random(seed);
  const rows = BATCHES * BATCH;
  const [data, truth] = [new Float64Array(rows * columns), new Int32Array(rows)];
  for (let row = 0; row < rows; row++) {
    const time = row / BATCH;
    const alive = [...LIVES.keys()].filter((c) => LIVES[c][0] <= time && time < LIVES[c][1]);
    const c = (truth[row] = random.uniform() < outliers ? -1 : alive[random.below(alive.length)]);
    const angle = (c * Math.PI) / 3 + time / 24;
    const centre = [12 * Math.cos(angle), 12 * Math.sin(angle)];
    for (let j = 0; j < columns; j++)
      data[row * columns + j] =
        c < 0 ? 60 * (random.uniform() - 0.5) : random.normal(centre[j] ?? 0, deviation(c));
  }
  return { data, rows, columns, batch: BATCH, truth };
}

/** DBSTREAM's settings were searched for each case, one by one, for the best adjusted Rand index on seed 2. */
export const CASES: [string, Shape, Record<string, number>][] = [
  ["2 columns", { columns: 2 }, { radius: 3, fading: 0.01, intersection: 0.03, minimumWeight: 2 }],
  [
    "2 columns, 5% outliers",
    { columns: 2, outliers: 0.05 },
    { radius: 2, fading: 0.01, intersection: 0.03, minimumWeight: 2 },
  ],
  [
    "2 columns, deviations 0.3 to 1.8",
    { columns: 2, deviation: (c) => 0.3 * (c + 1) },
    { radius: 4, fading: 0.01, intersection: 0.03, minimumWeight: 5 },
  ],
  [
    "20 columns",
    { columns: 20 },
    { radius: 10, fading: 0.005, intersection: 0.1, minimumWeight: 2 },
  ],
];

export async function compareOnDrift(node: URL, python: URL): Promise<void> {
  for (const [name, shape, parameters] of CASES) {
    const title = `CluStream without k: drift, ${name}`;
    if (isWanted(title))
      await compare(title, () => ({ ...drifting(shape) }), [
        { name: "shoal", module: node, entry: "withoutK", repeats: 3 },
        { name: "River's DBSTREAM", module: python, entry: "dbstream", repeats: 3, parameters },
      ]);
  }
}
