import * as metrics from "@shoal/metrics";

export const MEASURES = {
  nmi: "NMI",
  adjustedRand: "adjusted Rand",
  purity: "purity",
  inversePurity: "inverse purity",
  fMeasure: "F-measure",
  entropy: "entropy",
} as const;

type Measure = keyof typeof MEASURES;
export type Quality = Record<Measure, number>;

function eachMeasure(value: (measure: Measure) => number): Quality {
  return Object.fromEntries(
    Object.keys(MEASURES).map((name) => [name, value(name as Measure)]),
  ) as Quality;
}

/** Over the objects that have a known label, if there are any. Noise is scored as one cluster. */
export function qualityOf(truth: readonly string[], labels: Int32Array): Quality | undefined {
  const known = truth.filter((label) => label !== "");
  const found = labels.filter((_, object) => truth[object] !== "");
  return known.length > 0 ? eachMeasure((measure) => metrics[measure](known, found)) : undefined;
}

export function meanQuality(all: readonly Quality[]): Quality | undefined {
  if (all.length === 0) return undefined;
  return eachMeasure(
    (measure) => all.reduce((sum, quality) => sum + quality[measure], 0) / all.length,
  );
}
