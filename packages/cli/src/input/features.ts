import type { TableBlock } from "@shoal/io";

/** Each feature's mean and standard deviation, over the values that are present. */
export interface Moments {
  readonly means: number[];
  readonly deviations: number[];
}

export function momentsOf(blocks: readonly TableBlock[], columns: number): Moments {
  const counts = new Float64Array(columns);
  const means = new Float64Array(columns);
  const squares = new Float64Array(columns);
  for (const { data } of blocks) {
    for (let start = 0; start < data.length; start += columns) {
      for (let j = 0; j < columns; j++) {
        const value = data[start + j];
        if (Number.isNaN(value)) continue;
        const gap = value - means[j];
        means[j] += gap / ++counts[j];
        squares[j] += gap * (value - means[j]);
      }
    }
  }
  // A constant column stays at 0.
  return {
    means: [...means],
    deviations: Array.from(squares, (sum, j) => Math.sqrt(sum / counts[j]) || 1),
  };
}

/** Puts the mean where a value is missing, and standardises if asked to. In place. */
export function adjust(data: Float64Array, { means, deviations }: Moments, scale: boolean): void {
  for (let start = 0; start < data.length; start += means.length) {
    for (let j = 0; j < means.length; j++) {
      const value = Number.isNaN(data[start + j]) ? means[j] : data[start + j];
      data[start + j] = scale ? (value - means[j]) / deviations[j] : value;
    }
  }
}

export function unscale(point: readonly number[], { means, deviations }: Moments): number[] {
  return point.map((value, j) => value * deviations[j] + means[j]);
}
