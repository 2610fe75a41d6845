/** The value that this share of the values lie below, judged from up to `most` evenly spaced ones. */
export function quantile(
  share: number,
  length: number,
  valueAt: (index: number) => number,
  most = length,
): number {
  const count = Math.min(length, most);
  const sample = new Float64Array(count);
  for (let i = 0; i < count; i++) sample[i] = valueAt(Math.floor((i * length) / count));
  return sample.sort()[Math.floor(count * share)];
}
