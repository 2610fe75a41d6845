/** Φ(x) for x ≥ 0, from its power series. */
function normalDistribution(x: number): number {
  let [sum, term] = [x, x];
  for (let n = 3; term > 1e-16 * sum; n += 2) sum += term *= (x * x) / n;
  return 0.5 + (sum * Math.exp((-x * x) / 2)) / Math.sqrt(2 * Math.PI);
}

/** Φ⁻¹(1 − tail) for a tail of at most ½: Abramowitz and Stegun's 26.2.23, and one Newton step. */
export function upperQuantile(tail: number): number {
  const t = Math.sqrt(-2 * Math.log(tail));
  const x =
    t -
    (2.515517 + t * (0.802853 + t * 0.010328)) /
      (1 + t * (1.432788 + t * (0.189269 + t * 0.001308)));
  if (tail < 1e-9 || x <= 0) return Math.max(0, x);
  return x + (1 - tail - normalDistribution(x)) * Math.sqrt(2 * Math.PI) * Math.exp((x * x) / 2);
}

/** When the last m of a micro-cluster's points came, on average, if its times are normally distributed. */
export function relevanceStamp(
  weight: number,
  timeMean: number,
  timeSpread: number,
  m: number,
): number {
  return weight < 2 * m
    ? timeMean
    : timeMean + Math.sqrt(timeSpread / weight) * upperQuantile(m / (2 * weight));
}
