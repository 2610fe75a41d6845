// Where EM starts: from k-means, or from what the caller gave.
import { Random } from "@shoal/data";
import { invalidOption } from "@shoal/data/internal";
import { type Table, scaled, seedOf } from "@shoal/engine/internal";
import { type Space, bestOfRestarts, nearestCentroids } from "@shoal/kmeans/internal";
import { type Component, type Mixture, gaussianOf, varianceAt } from "./component.js";
import { type Fit, type Problem, expectationMaximization, release } from "./em.js";
import { statisticsOfLabels } from "./expectation.js";
import type { GivenParameters, GivenStart } from "./init.js";
import { maximization } from "./maximization.js";

async function mixtureOfLabels(
  { space, regularization }: Problem,
  labels: Table<Int32Array>,
  k: number,
): Promise<Mixture> {
  const full = regularization.covariance === "full";
  const statistics = await statisticsOfLabels(space, labels, k, full);
  labels.release();
  return maximization(statistics, regularization, space.work.signal);
}

/** The likeliest of `restarts` runs. The first starts from a thorough k-means, the others from quick ones, which vary more. */
export async function fitFromKMeans(
  problem: Problem,
  k: number,
  mostRestarts?: number,
): Promise<Fit> {
  const { space, settings } = problem;
  const attempt = async (run: number): Promise<Fit> => {
    const { labels, sizes } = await bestOfRestarts(space, new Random(seedOf(settings), k, run), {
      k,
      // EM moves the centres again, so k-means need not settle as finely as it does alone.
      maxIterations: 100,
      tolerance: 1e-3,
      ...(run > 0 ? { restarts: 1, plain: true } : { agreeing: 2, mostRestarts }),
    });
    return expectationMaximization(problem, await mixtureOfLabels(problem, labels, sizes.length));
  };
  let best = await attempt(0);
  for (let run = 1; run < settings.restarts; run++) {
    let other = await attempt(run);
    if (other.logLikelihood > best.logLikelihood) [best, other] = [other, best];
    release(other);
  }
  return best;
}

async function mixtureOfParameters(
  { work, rows: { columns }, scale }: Space,
  { means, weights, covariances }: GivenParameters,
  full: boolean,
): Promise<Mixture> {
  const mixture: Component[] = [];
  for (const [c, weight] of weights.entries()) {
    const mean = scaled(means.data.slice(c * columns, (c + 1) * columns), scale);
    const given = scaled(scaled(covariances[c], scale), scale);
    const floors = new Float64Array(columns);
    const gaussian = await gaussianOf(mean, given.slice(), full, floors, work.signal);
    for (let j = 0; j < columns; j++) {
      const at = varianceAt(j, columns, full);
      // Factoring raises a variance by more than rounding only if the matrix is indefinite.
      if (gaussian.covariance[at] <= given[at] * (1 + 1e-6)) continue;
      throw invalidOption(`init.covariances[${c}]`, "positive definite", covariances[c]);
    }
    mixture.push({ ...gaussian, weight });
  }
  return mixture;
}

export async function fitFromGiven(problem: Problem, given: GivenStart): Promise<Fit> {
  const { space, regularization } = problem;
  let start: Mixture;
  if ("covariances" in given) {
    start = await mixtureOfParameters(space, given, regularization.covariance === "full");
  } else {
    const labels =
      "labels" in given
        ? await space.work.tableOf(given.labels)
        : await nearestCentroids(space, given.means.data);
    start = await mixtureOfLabels(problem, labels, given.k);
  }
  return expectationMaximization(problem, start);
}
