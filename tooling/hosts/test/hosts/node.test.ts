// Each package must run on workers however a Node service loads it, and then let the process end.
import { build } from "esbuild";
import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { afterAll, beforeAll, expect, it } from "vitest";
import webpack from "webpack";

// Three groups, in which each node is linked to eight others.
const edges =
  "Array.from({ length: 24e4 }, (_, e) => [e % 3e4, 3 * Math.floor(1e4 * Math.sin(e * e) ** 2) + (e % 3)])";

/** A package, enough rows to need workers, and a call that finds three clusters in those `points`. */
const CALLS = [
  ["@shoal/affect", 150_000, "new shoal.Affect({ k: 3 }).step({ points })"],
  ["@shoal/auto", 3000, "shoal.cluster(points)"],
  [
    "@shoal/clustream",
    60_000,
    "((stream) => stream.update(points).then(() => stream.cluster({ k: 3 })))(new shoal.CluStream())",
  ],
  ["@shoal/density", 6000, "shoal.hdbscan(points, { minClusterSize: 1100, minPoints: 20 })"],
  ["@shoal/dep", 3000, "shoal.dep(points, { k: 3 })"],
  [
    "@shoal/evolutionary-kmeans",
    150_000,
    "new shoal.EvolutionaryKMeans({ k: 3 }).step({ points })",
  ],
  [
    "@shoal/facetnet",
    3,
    `new shoal.FacetNet({ k: 3, maxIterations: 3 }).step({ edges: ${edges} })`,
  ],
  ["@shoal/hierarchy", 2500, "shoal.agglomerative(points, { k: 3 })"],
  [
    "@shoal/itemsets",
    60_000,
    "new shoal.FrequentItemsets({ keywords: 1 }).step({ ...points, data: data.map(Math.abs) })",
  ],
  ["@shoal/kmeans", 150_000, "shoal.kmeans(points, { k: 3 })"],
  ["@shoal/leiden", 3000, "shoal.leiden(points, { resolution: 0.001 })"],
  ["@shoal/mixture", 30_000, "shoal.gaussianMixture(points, { k: 3 })"],
  ["@shoal/pareto", 10_000, "new shoal.EkmMoead({ k: 3 }).step({ points })"],
  ["@shoal/pcm", 3000, "new shoal.Pcm({ k: 3 }).step({ points })"],
  ["@shoal/pso", 60_000, "shoal.kmpso(points, { k: 3, maxIterations: 5 })"],
  ["@shoal/spectral", 3000, "shoal.spectral(points, { k: 3 })"],
  [
    "@shoal/stsc",
    900,
    "shoal.stscTiled(points, { maxTilePoints: 500, borderWidth: 40, neighbours: 299, scaleNeighbour: 150 })",
  ],
];

/** It prints each result's k, and whether a worker had started by then. The default engine is left open. */
function programWith(load) {
  const calls = CALLS.map(
    ([name, rows, call], i) => `
    ${load(`package${i}`, name)}
    calls.push(async (shoal = package${i}) => {
      const data = new Float64Array(${8 * rows}).map((_, i) => Math.sin(i * i) + (i % 8 === (i >> 3) % 3 ? 30 : 0));
      const points = { data, rows: ${rows}, columns: 8 };
      console.log("${name}", (await ${call}).k + "", String(workers > 0));
    });`,
  );
  return `
    const calls = [];
    let workers = 0;
    process.on("worker", () => workers++);
    ${calls.join("")}
    calls.reduce((last, call) => last.then(() => call()), Promise.resolve());`;
}

const programs = {
  esm: programWith((local, name) => `import * as ${local} from "${name}";`),
  cjs: programWith((local, name) => `const ${local} = require("${name}");`),
};

async function runNode(args, options = process.env.NODE_OPTIONS) {
  const settings = { timeout: 100_000, env: { ...process.env, NODE_OPTIONS: options } };
  return (await promisify(execFile)(process.execPath, args, settings)).stdout.trim();
}

// The sources must lie where the packages resolve, and the bundles where they do not.
const sources = resolve("node_modules/.cache/node-hosts");
const [esm, cjs] = [join(sources, "main.mjs"), join(sources, "main.cjs")];
let bundles = "";
beforeAll(() => {
  bundles = mkdtempSync(join(tmpdir(), "shoal-hosts-"));
  mkdirSync(sources, { recursive: true });
  writeFileSync(esm, programs.esm);
  writeFileSync(cjs, programs.cjs);
});
afterAll(() => [sources, bundles].forEach((folder) => rmSync(folder, { recursive: true })));

const hosts = {
  "under require": () => runNode([cjs]),
  // Workers inherit what is in NODE_OPTIONS.
  "under --input-type=module and --disallow-code-generation-from-strings": () =>
    runNode(["-e", programs.esm], "--input-type=module --disallow-code-generation-from-strings"),
  "in a worker": () =>
    runNode(["-e", `new (require("node:worker_threads").Worker)(${JSON.stringify(esm)})`]),
  async "in an esbuild bundle"() {
    const outfile = join(bundles, "esbuild.mjs");
    const settings = { bundle: true, platform: "node", format: "esm", minify: true };
    await build({ entryPoints: [esm], outfile, ...settings });
    return runNode([outfile]);
  },
  async "in a webpack bundle"() {
    const compiler = webpack({
      mode: "production",
      target: "node",
      entry: esm,
      optimization: { minimize: false },
      output: { path: bundles, filename: "webpack.cjs" },
    });
    const stats = await promisify(compiler.run.bind(compiler))();
    expect(stats.toJson().errors).toEqual([]);
    return runNode([join(bundles, "webpack.cjs")]);
  },
};

it.each(Object.keys(hosts))("runs on workers %s, and lets the process end", async (host) => {
  expect((await hosts[host]()).split("\n")).toEqual(CALLS.map(([name]) => `${name} 3 true`));
});
