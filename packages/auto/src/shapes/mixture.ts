// The Gaussian mixture of some points, with the form of covariance that their number can bear.
import type { DensePoints } from "@shoal/data";
import { checkOptions } from "@shoal/data/internal";
import type { Workspace } from "@shoal/engine/internal";
import type { GaussianMixtureOptions, GaussianMixtureResult } from "@shoal/mixture";
import { mixtureOfRows, mixtureSchema } from "@shoal/mixture/internal";
import { Matrix, solve } from "ml-matrix";

export type Fitted = GaussianMixtureResult;

/** From this many points for each entry of a covariance, BIC is left no reason to prefer spheres. */
const AMPLE = 250;

export async function fitMixture(
  work: Workspace,
  points: DensePoints,
  options: Pick<GaussianMixtureOptions, "k" | "maxClusters" | "restarts" | "seed">,
): Promise<Fitted> {
  async function fit(covariance: "full" | "spherical"): Promise<Fitted> {
    const rows = await work.load(points);
    const mixture = await mixtureOfRows(
      work,
      rows,
      checkOptions(mixtureSchema, { ...options, covariance }),
    );
    rows.release();
    return mixture;
  }
  const full = await fit("full");
  if (points.rows >= AMPLE * points.columns ** 2) return full;
  const round = await fit("spherical");
  return round.bic < full.bic ? round : full;
}

/** Fisher's direction between two components. */
export function discriminant(
  { centroids, covariance, covariances }: Fitted,
  a: number,
  b: number,
): Float64Array {
  const between = centroids[a].map((x, j) => x - centroids[b][j]);
  if (covariance !== "full") return Float64Array.from(between);
  const [first, second] = [a, b].map((c) => new Matrix((covariances as number[][][])[c]));
  return Float64Array.from(solve(first.add(second), Matrix.columnVector(between)).to1DArray());
}
