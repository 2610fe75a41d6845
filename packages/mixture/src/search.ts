// The choice of k. It takes a number of fits that grows with log k: climb by a factor of about √2, bisect
// around the best, then merge components while that helps.
import { criterionOf } from "./criterion.js";
import { type Fit, type Problem, expectationMaximization, release } from "./em.js";
import { mergeClosest } from "./merging.js";
import { fitFromKMeans } from "./start.js";

export interface Search {
  /** The least BIC found for each k that was fitted, by rising k. */
  readonly candidates: { readonly k: number; readonly bic: number }[];
  /** Whether the best k was the largest allowed. */
  readonly mayBeMore: boolean;
}

/** The climb ends after this many rises in a row that do not help, at nearly three times the best k. */
const PATIENCE = 3;

/** k-means cuts across long clusters that lie side by side, and EM needs a few pieces of each to tell them apart. */
const LEAST_CLIMB = 8;

/** Most of the k that are tried are too many, so that runs of k-means never agree, and more would only cost time. */
const SEEDINGS = 3;

export async function searchByBic(
  given: Problem,
  least: number,
  most: number,
): Promise<{ fit: Fit; search: Search }> {
  const { regularization, settings, space } = given;
  const { leastRows, copies } = regularization;
  // Barely enough rows can lie nearly in a plane by chance, and a search would find them and prefer that.
  const problem = {
    space,
    regularization: { ...regularization, leastRows: 2 * copies * leastRows },
    settings: { ...settings, onProgress: undefined },
  };
  // With most rows alone in their components, no variance is left to estimate.
  const highest = Math.max(least, Math.min(most, Math.floor(space.rows.rows / copies / 2)));
  const scores = new Map<number, number>();
  const tried = new Set<number>();
  let best: { fit: Fit; score: number; asked: number } | undefined;

  const consider = async (fit: Fit, asked: number): Promise<boolean> => {
    const score = await criterionOf(problem, fit);
    const k = fit.mixture.length;
    scores.set(k, Math.min(score, scores.get(k) ?? Infinity));
    tried.add(asked);
    settings.onProgress?.({
      phase: "choosing k",
      completed: tried.size,
      total: highest - least + 1,
    });
    // Two runs that reach one optimum differ by what the tolerance leaves, which is no gain.
    const margin = k === best?.fit.mixture.length ? settings.tolerance * space.rows.rows : 0;
    if (best && !(score < best.score - margin && k >= least)) {
      release(fit);
      return false;
    }
    if (best) release(best.fit);
    best = { fit, score, asked };
    return true;
  };
  const attempt = async (k: number): Promise<boolean> =>
    consider(await fitFromKMeans(problem, k, SEEDINGS), k);
  const leader = (): NonNullable<typeof best> => best as NonNullable<typeof best>;

  await attempt(least);
  for (let k = least, misses = 0; k < highest && (misses < PATIENCE || k < LEAST_CLIMB);) {
    k = Math.min(highest, Math.max(k + 1, Math.round(k * Math.SQRT2)));
    misses = (await attempt(k)) ? 0 : misses + 1;
  }

  for (;;) {
    const { asked } = leader();
    const order = [...tried].sort((a, b) => a - b);
    const below = asked - (order[order.indexOf(asked) - 1] ?? asked);
    const above = (order[order.indexOf(asked) + 1] ?? asked) - asked;
    if (Math.max(below, above) <= 1) break;
    await attempt(below >= above ? asked - (below >> 1) : asked + (above >> 1));
  }

  // k-means cuts long or large clusters, so the best start for k is often a merger in a fit with more.
  for (let improved = true; improved && leader().fit.mixture.length > least;) {
    const start = await mergeClosest(problem, leader().fit.mixture);
    improved = await consider(await expectationMaximization(problem, start), start.length);
  }

  const { fit } = leader();
  const candidates = Array.from(scores, ([k, bic]) => ({ k, bic })).sort((a, b) => a.k - b.k);
  return { fit, search: { candidates, mayBeMore: fit.mixture.length === most } };
}
