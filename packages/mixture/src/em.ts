// Expectation-maximisation (Dempster, Laird and Rubin, 1977).
import type { Table } from "@shoal/engine/internal";
import type { Space } from "@shoal/kmeans/internal";
import type { Mixture } from "./component.js";
import { classify, expectation } from "./expectation.js";
import { maximization } from "./maximization.js";
import type { MixtureSettings } from "./options.js";
import type { Regularization } from "./regularization.js";

export interface Problem {
  readonly space: Space;
  readonly regularization: Regularization;
  readonly settings: Pick<
    MixtureSettings,
    "maxIterations" | "tolerance" | "restarts" | "seed" | "onProgress"
  >;
}

/** A finished run, in the space's units. Every component is the likeliest for some row. */
export interface Fit {
  readonly mixture: Mixture;
  readonly labels: Table<Int32Array>;
  readonly strengths: Table<Float64Array>;
  readonly sizes: Float64Array;
  readonly logLikelihood: number;
  readonly iterations: number;
  readonly converged: boolean;
}

export function release({ labels, strengths }: Fit): void {
  labels.release();
  strengths.release();
}

export async function expectationMaximization(problem: Problem, start: Mixture): Promise<Fit> {
  const { space, regularization } = problem;
  const { maxIterations, tolerance, onProgress } = problem.settings;
  const { work, rows } = space;
  const labels = work.table(Int32Array, rows.rows);
  const strengths = work.table(Float64Array, rows.rows);
  let mixture = start;
  let iterations = 0;
  for (;;) {
    let previous = -Infinity;
    let converged = false;
    while (!converged && iterations < maxIterations) {
      const { statistics, logLikelihood } = await expectation(space, mixture);
      mixture = await maximization(statistics, regularization, work.signal);
      converged = Math.abs(logLikelihood - previous) < tolerance * rows.rows;
      previous = logLikelihood;
      iterations++;
      onProgress?.({ phase: "iterating", completed: iterations, total: maxIterations });
    }
    const { sizes, logLikelihood } = await classify(space, mixture, { labels, strengths });
    if (!sizes.includes(0)) {
      return { mixture, labels, strengths, sizes, logLikelihood, iterations, converged };
    }
    // A component that labels no row is not a cluster. The others go on without it.
    const kept = mixture.filter((_, c) => sizes[c] > 0);
    const share = kept.reduce((sum, { weight }) => sum + weight, 0);
    mixture = kept.map((component) => ({ ...component, weight: component.weight / share }));
  }
}
