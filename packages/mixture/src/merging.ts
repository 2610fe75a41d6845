// A mixture with one component fewer, as a start for EM.
import { inSlices } from "@shoal/data/internal";
import { total } from "@shoal/linalg/internal";
import { type Component, type Mixture, gaussianOf, squaredMahalanobis } from "./component.js";
import type { Problem } from "./em.js";

/** The Gaussian with the weight, mean and covariance of the two together. */
async function union(
  { space, regularization }: Problem,
  a: Component,
  b: Component,
): Promise<Component> {
  const { columns } = space.rows;
  const weight = a.weight + b.weight;
  const [p, q] = [a.weight / weight, b.weight / weight];
  const gap = b.mean.map((x, j) => x - a.mean[j]);
  const covariance = new Float64Array(a.covariance.length);
  for (let at = 0; at < covariance.length; at++) {
    const product = gap[a.full ? Math.floor(at / columns) : at] * gap[at % columns];
    covariance[at] = p * a.covariance[at] + q * b.covariance[at] + p * q * product;
  }
  if (regularization.covariance === "spherical") covariance.fill(total(covariance) / columns);
  const mean = a.mean.map((x, j) => x + q * gap[j]);
  const { rounding } = regularization;
  return { ...(await gaussianOf(mean, covariance, a.full, rounding, space.work.signal)), weight };
}

/** The other component under which this one's mean is likeliest. */
async function partnerOf({ space }: Problem, mixture: Mixture, own: Component): Promise<Component> {
  const others = mixture.filter((other) => other !== own);
  let [partner, least] = [others[0], Infinity];
  await inSlices(others.length, own.factor.length, space.work.signal, (start, end) => {
    for (const other of others.slice(start, end)) {
      const gap = own.mean.map((x, j) => x - other.mean[j]);
      const cost =
        squaredMahalanobis(other, gap) + other.logDeterminant - 2 * Math.log(other.weight);
      if (cost < least) [partner, least] = [other, cost];
    }
  });
  return partner;
}

/** Joins the two components whose union loses the least likelihood, were each row in one component alone. */
export async function mergeClosest(problem: Problem, mixture: Mixture): Promise<Mixture> {
  const costOf = ({ weight, logDeterminant }: Component): number =>
    weight * (logDeterminant / 2 - Math.log(weight));
  let [merged, least] = [mixture.slice(1), Infinity];
  for (const a of mixture) {
    const b = await partnerOf(problem, mixture, a);
    const joined = await union(problem, a, b);
    const loss = costOf(joined) - costOf(a) - costOf(b);
    if (loss >= least) continue;
    [merged, least] = [[...mixture.filter((other) => other !== a && other !== b), joined], loss];
  }
  return merged;
}
