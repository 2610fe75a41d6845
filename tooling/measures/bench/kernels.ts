// Runs the algorithms on one thread, and times each of their passes against what the core could do.
import { Affect } from "@shoal/affect";
import { CluStream } from "@shoal/clustream";
import type { KernelName } from "@shoal/core-wasm";
import { dep } from "@shoal/dep";
import { type Engine, createEngine } from "@shoal/engine";
import { OPEN } from "@shoal/engine/internal";
import {
  blobs,
  embeddings,
  gridOfClusters,
  hasPublicData,
  plantedPartition,
  readDocuments,
} from "@shoal/generators";
import { kmeans } from "@shoal/kmeans";
import { kmpso, psovw } from "@shoal/pso";
import { spectral } from "@shoal/spectral";
import { stsc } from "@shoal/stsc";
import { tfidf } from "@shoal/text";
import { type Pass, demandOf } from "./demands.js";
import { type Peaks, measurePeaks } from "./peaks.js";

const cloud = (rows: number, columns: number, k: number) =>
  blobs({ rows, centres: { k, columns, spread: 1 }, shuffled: true }).points;

async function runWorkloads(engine: Engine): Promise<void> {
  await kmeans(cloud(1e6, 5, 8), { k: 8, maxIterations: 20, engine });
  await kmeans(cloud(1e5, 128, 256), { k: 64, maxIterations: 10, engine });
  await kmpso(cloud(2e5, 30, 10), { k: 10, maxIterations: 30, engine });
  await psovw(cloud(5e4, 30, 4), { k: 4, maxIterations: 5, engine });
  await spectral(cloud(6000, 5, 4), { k: 4, graph: "full", engine });
  await spectral(cloud(1e5, 2, 8), { k: 8, engine });
  await spectral(cloud(1e4, 64, 8), { k: 8, engine });
  const { points: embedded } = embeddings(11_000);
  await dep(embedded, { search: "exact", engine });
  const found = await dep(embedded, { search: "approximate", engine });
  for (const rows of [8, 1000])
    await found.predict({
      ...embedded,
      rows,
      data: embedded.data.subarray(0, rows * embedded.columns),
    });
  await stsc(gridOfClusters(36).points, { maxClusters: 40, engine });
  await dep(plantedPartition({ nodes: 1e5, edges: 1e6, groups: 50, mixing: 0.2 }).graph, {
    engine,
  });
  const [affect, stream] = [
    new Affect({ k: 4, engine }),
    new CluStream({ microClusters: 50, engine }),
  ];
  for (let step = 0; step < 3; step++) {
    await affect.step(cloud(1e6, 5, 4));
    await stream.update(cloud(2e5, 34, 20));
  }
  if (!hasPublicData()) return;
  const { matrix } = tfidf(readDocuments("20newsgroups-4").texts);
  await psovw(matrix, { k: 4, engine });
  await dep(matrix, { engine });
}

/** Shorter passes are mostly the engine's own overhead. */
const LEAST_MS = 0.2;

interface Tally {
  seconds: number;
  /** Of the passes whose demand is known: their seconds, and those that they would take at each peak. */
  counted: number;
  arithmetic: number;
  memory: number;
}

function timed(peaks: Peaks, tallies: Map<KernelName, Tally>): Engine {
  const engine = createEngine({ inline: true });
  function record(kernel: KernelName, pass: Pass, milliseconds: number): void {
    const tally = tallies.get(kernel) ?? { seconds: 0, counted: 0, arithmetic: 0, memory: 0 };
    tallies.set(kernel, tally);
    tally.seconds += milliseconds / 1000;
    const demand = milliseconds > LEAST_MS && demandOf(kernel, pass);
    if (!demand) return;
    const { f64 = 0, f32 = 0, i16 = 0, bytes = 0 } = demand;
    tally.counted += milliseconds / 1000;
    tally.arithmetic += f64 / peaks.f64 + f32 / peaks.f32 + i16 / peaks.i16;
    tally.memory += bytes / peaks.bytes;
  }
  return {
    ...engine,
    [OPEN](signal) {
      const work = engine[OPEN](signal);
      const run = work.run.bind(work);
      work.run = async (kernel, over, cost, args) => {
        const start = performance.now();
        const result = await run(kernel, over, cost, args);
        record(kernel, { over, args } as Pass, performance.now() - start);
        return result;
      };
      return work;
    },
  };
}

export async function reportKernels(): Promise<void> {
  const peaks = await measurePeaks();
  const [f64, f32, i16, bytes] = Object.values(peaks).map((peak) => (peak / 1e9).toFixed(0));
  console.log(
    `\nOne core's peaks: ${f64}, ${f32} and ${i16} G operations a second on f64, f32 and i16; ${bytes} GB/s`,
  );
  const tallies = new Map<KernelName, Tally>();
  await runWorkloads(timed(peaks, tallies));
  for (const [kernel, { seconds, counted, arithmetic, memory }] of [...tallies].sort(
    ([, a], [, b]) => b.seconds - a.seconds,
  )) {
    const share = `${((100 * Math.max(arithmetic, memory)) / counted).toFixed(0)}% of ${arithmetic > memory ? "SIMD" : "bandwidth"}`;
    console.log(
      `  ${kernel.padEnd(26)}${(1000 * seconds).toFixed(0).padStart(6)} ms  ${counted > 0 ? share : "no fixed amount of work"}`,
    );
  }
}
