// The M step: parameters from sufficient statistics. It never sees the rows.
import { inSlices } from "@shoal/data/internal";
import { total } from "@shoal/linalg/internal";
import { type Component, gaussianOf, varianceAt } from "./component.js";
import type { Statistics } from "./expectation.js";
import type { Regularization } from "./regularization.js";

/** The likeliest mixture for the statistics, within the regularization. Empty components are dropped. */
export async function maximization(
  statistics: readonly Statistics[],
  { covariance: kind, ridge, rounding, leastRows }: Regularization,
  signal: AbortSignal | undefined,
): Promise<Component[]> {
  const columns = ridge.length;
  const full = kind === "full";
  const rows = statistics.reduce((sum, { count }) => sum + count, 0);
  const freedom = Math.max(1, rows - statistics.length);
  const pooled = new Float64Array(columns);
  await inSlices(statistics.length, columns, signal, (start, end) => {
    for (const { scatter } of statistics.slice(start, end)) {
      for (let j = 0; j < columns; j++)
        pooled[j] += scatter[varianceAt(j, columns, full)] / freedom;
    }
  });

  const mixture: Component[] = [];
  for (const { count, mean, scatter } of statistics) {
    if (count === 0) continue;
    const missing = Math.max(0, leastRows - count);
    const covariance = new Float64Array(scatter.length);
    for (let at = 0; at < scatter.length; at++) covariance[at] = scatter[at] / (count + missing);
    for (let j = 0; j < columns; j++) {
      covariance[varianceAt(j, columns, full)] += (missing / leastRows) * pooled[j] + ridge[j];
    }
    if (kind === "spherical") covariance.fill(total(covariance) / columns);
    const gaussian = await gaussianOf(mean, covariance, full, rounding, signal);
    mixture.push({ ...gaussian, weight: count / rows });
  }
  return mixture;
}
