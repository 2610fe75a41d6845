import type { Trial } from "@shoal/bench";
import type { DensePoints, SparsePoints } from "@shoal/data";
import { createEngine } from "@shoal/engine";
import { fMeasure } from "@shoal/metrics";
import { type KmpsoResult, type PsovwResult, kmpso, psovw } from "@shoal/pso";

interface Run {
  iterations: number;
  threads: number;
}

export function swarm({
  data,
  rows,
  columns,
  start,
  iterations,
  threads,
}: DensePoints & Run & { start: Float64Array }): Trial<KmpsoResult> {
  const init = { data: start, rows: start.length / columns, columns };
  const options = {
    init,
    maxIterations: iterations,
    polish: false,
    engine: createEngine({ threads }),
  };
  return {
    run: () => kmpso({ data, rows, columns }, options),
    score: ({ fitness }) => ({ fitness }),
  };
}

export async function weighting({
  indptr,
  indices,
  values,
  columns,
  truth,
  seeded,
  iterations,
  threads,
}: SparsePoints & Run & { truth: Int32Array; seeded?: boolean }): Promise<Trial<PsovwResult>> {
  const points = { indptr, indices, values, columns };
  const init = seeded ? await psovw(points, { k: 4, maxIterations: 0 }) : undefined;
  const options = { k: 4, init, maxIterations: iterations, engine: createEngine({ threads }) };
  return {
    run: () => psovw(points, options),
    score: ({ fitness, labels }) => ({ fitness, fMeasure: fMeasure(truth, labels) }),
  };
}
