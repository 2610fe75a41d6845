// The rules of forgetting where objects change groups, and the cost of choosing k.
import { Affect, type AffectOptions, type Snapshot } from "@shoal/affect";
import { median, target } from "@shoal/bench";
import { createEngine } from "@shoal/engine";
import {
  type Communities,
  type SwitchingOptions,
  movingCommunities,
  switchingPoints,
  turnover,
} from "@shoal/generators";
import { adjustedRand } from "@shoal/metrics";

type Series = { snapshot: Snapshot; truth: Int32Array }[];

const graphs = (steps: Communities[]): Series =>
  steps.map(({ edges, truth }) => ({ snapshot: { edges, nodes: [...truth.keys()] }, truth }));
const points = (options: SwitchingOptions): Series =>
  switchingPoints(options).map(({ points, truth }) => ({ snapshot: { points }, truth }));

/** The mean adjusted Rand and the median step on one thread. Without `maxClusters`, each step is told k. */
async function follow(
  series: Series,
  options: AffectOptions,
): Promise<{ score: number; ms: number }> {
  const engine = createEngine({ threads: 1 });
  const told = (truth: Int32Array): { k?: number } =>
    options.maxClusters ? {} : { k: new Set(truth).size };
  const model = new Affect({ ...options, ...told(series[0].truth), engine });
  const times: number[] = [];
  let score = 0;
  for (const { snapshot, truth } of series) {
    const start = performance.now();
    const { labels } = await model.step(snapshot, told(truth));
    times.push(performance.now() - start);
    score += adjustedRand(truth, labels) / series.length;
  }
  await engine.close();
  return { score, ms: median(times) };
}

const CHANGING: Record<string, (seed: number) => Series> = {
  "moving communities, μ = 0.5": (seed) => graphs(movingCommunities(0.5, seed)),
  "moving communities, μ = 0.65": (seed) => graphs(movingCommunities(0.65, seed)),
  "points 4σ apart, 5% switch": (seed) => points({ separation: 4, switching: 0.05, seed }),
  "points 4σ apart, 20% switch": (seed) => points({ separation: 4, switching: 0.2, seed }),
  "points 2.5σ apart, none switch": (seed) => points({ separation: 2.5, switching: 0, seed }),
};

const RULES: Record<string, AffectOptions> = {
  predictive: {},
  adaptive: { forgetting: "adaptive" },
  "predictive, choosing k": { maxClusters: 30 },
};

export async function printSwitchingScores(): Promise<void> {
  const table: Record<string, Record<string, string>> = {};
  for (const [name, generate] of Object.entries(CHANGING)) {
    const cases = [1, 2, 3].map(generate);
    table[name] = {};
    for (const [rule, options] of Object.entries(RULES)) {
      const scores: string[] = [];
      for (const series of cases) scores.push((await follow(series, options)).score.toFixed(3));
      table[name][rule] = scores.join(" ");
    }
  }
  console.log("\nswitching groups: mean adjusted Rand per step, for seeds 1 to 3");
  console.table(table);
}

const TIMED: Record<string, () => Series> = {
  "2,000 nodes in 20 groups": () => graphs(movingCommunities(0.5).slice(0, 9)),
  "10,000 nodes in 3 groups": () => graphs(turnover({ k: 3, size: 3334, steps: 7, leaving: 0 })),
  "900 × 8 in 4 groups": () => points({ separation: 6, switching: 0.05 }),
  "2,000 × 2 in 2 groups": () =>
    points({ rows: 2000, columns: 2, k: 2, separation: 6, switching: 0 }),
  "300 × 2 in 2 groups": () => points({ rows: 300, columns: 2, k: 2, separation: 6, switching: 0 }),
  "50,000 × 8 in 4 groups": () =>
    points({ rows: 50_000, steps: 7, separation: 6, switching: 0.05 }),
};

export async function printChoosingCosts(): Promise<void> {
  for (const [name, generate] of Object.entries(TIMED)) {
    const series = generate();
    // The first run compiles the code.
    await follow(series.slice(0, 3), RULES["predictive, choosing k"]);
    const times: number[] = [];
    for (const options of Object.values(RULES)) times.push((await follow(series, options)).ms);
    const [predictive, adaptive, choosing] = times;
    console.log(
      `\n${name}: a step takes ${predictive.toFixed(1)} ms, and ${adaptive.toFixed(1)} ms if adaptive`,
    );
    target("choosing k up to 30, over k given", choosing / predictive, { atMost: 5 });
  }
}
