// The Bayesian information criterion (Schwarz, 1978). Less is better.
import { inSlices } from "@shoal/data/internal";
import { squaredMahalanobis } from "./component.js";
import type { Fit, Problem } from "./em.js";

/** In the caller's units, in which each column is 1 / scale times as long. */
export function logLikelihoodOf({ space: { rows, scale } }: Problem, fit: Fit): number {
  return fit.logLikelihood + rows.rows * rows.columns * Math.log(scale);
}

/** Where each row has `copies` copies, this is that many times the BIC of the distinct rows. */
export function bicOf(problem: Problem, fit: Fit, copies = 1): number {
  const { rows, columns } = problem.space.rows;
  const ofCovariance = { full: (columns * (columns + 1)) / 2, diagonal: columns, spherical: 1 };
  const each = 1 + columns + ofCovariance[problem.regularization.covariance];
  const parameters = fit.mixture.length * each - 1;
  return copies * parameters * Math.log(rows / copies) - 2 * logLikelihoodOf(problem, fit);
}

/**
 * BIC, with each rounded value spread evenly over the interval that it stands for. That costs a row
 * tr(Σ⁻¹R) / 2 of log likelihood, where R holds the rounding variances. Without it a narrow component on
 * each distinct value would beat the true clusters. For values that are neither rounded nor copied
 * it is plain BIC.
 */
export async function criterionOf(problem: Problem, fit: Fit): Promise<number> {
  const { work, rows } = problem.space;
  const { rounding, copies } = problem.regularization;
  const vector = new Float64Array(rows.columns);
  let trace = 0;
  for (const component of fit.mixture) {
    const { full, factor, weight, covariance } = component;
    await inSlices(rows.columns, full ? factor.length : 1, work.signal, (start, end) => {
      for (let j = start; j < end; j++) {
        if (rounding[j] === 0) continue;
        if (full) vector.fill(0)[j] = Math.sqrt(rounding[j]);
        trace +=
          weight * (full ? squaredMahalanobis(component, vector, j) : rounding[j] / covariance[j]);
      }
    });
  }
  return bicOf(problem, fit, copies) + rows.rows * trace;
}
