import type { Trial } from "@shoal/bench";
import type { DensePoints } from "@shoal/data";
import { createEngine } from "@shoal/engine";
import { asRows } from "@shoal/generators";
import { type KMeansResult, kmeans } from "@shoal/kmeans";
import { ssq } from "@shoal/metrics";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

interface Input extends DensePoints {
  k: number;
  threads: number;
  iterations: number;
  start?: Float64Array;
}

interface Found {
  centroids: number[][];
  it: number;
}

function startOf({ start = new Float64Array(0), k, columns }: Input): number[][] {
  return asRows({ data: start, rows: k, columns });
}

export function shoal(input: Input): Trial<KMeansResult> {
  const { data, rows, columns, k, threads, iterations } = input;
  const fixed = input.start && { init: startOf(input), maxIterations: iterations, tolerance: 0 };
  const engine = createEngine({ threads });
  return {
    run: () => kmeans({ data, rows, columns }, { k, engine, ...fixed }),
    score: ({ inertia, iterations }) => ({ inertia, iterations }),
  };
}

/** The other libraries take arrays of rows, which are made before the clock starts. */
function onRows(input: Input, cluster: (rows: number[][]) => Found): Trial<Found> {
  const rows = asRows(input);
  return {
    run: () => cluster(rows),
    score: async ({ centroids, it }) => ({ inertia: await ssq(input, centroids), iterations: it }),
  };
}

export async function mlKmeans(input: Input): Promise<Trial<Found>> {
  const library = await import("ml-kmeans");
  return onRows(input, (rows) => {
    const options = {
      initialization: startOf(input),
      maxIterations: input.iterations,
      tolerance: 0,
    };
    const { centroids, iterations } = library.kmeans(rows, input.k, options);
    return { centroids, it: iterations };
  });
}

const require = createRequire(import.meta.url);

export function skmeans(input: Input): Trial<Found> {
  const cluster = require("skmeans") as (
    rows: number[][],
    k: number,
    start: number[][],
    most: number,
  ) => Found;
  return onRows(input, (rows) => cluster(rows, input.k, startOf(input), input.iterations));
}

/** The package is built for bundlers, so its WebAssembly is linked by hand. */
export async function kmeansWasm(input: Input): Promise<Trial<Found>> {
  const glue = require("kmeans-wasm/kmeans_wasm_bg.js") as WebAssembly.ModuleImports & {
    __wbg_set_wasm(exports: unknown): void;
    kmeans(rows: number[][], k: number, most: number, threshold: number): Found;
  };
  const binary = readFileSync(require.resolve("kmeans-wasm/kmeans_wasm_bg.wasm"));
  const { instance } = await WebAssembly.instantiate(binary, { "./kmeans_wasm_bg.js": glue });
  glue.__wbg_set_wasm(instance.exports);
  return onRows(input, (rows) => {
    const { centroids, it } = glue.kmeans(rows, input.k, input.iterations, 1e-300);
    // Its arrays begin with holes, and an empty cluster's centroid is NaN.
    const found = centroids.slice(-input.k).map((row) => row.slice(-input.columns));
    return { centroids: found.filter((row) => row.every(Number.isFinite)), it };
  });
}
