// Each contender starts a Spark of its own, with the same two executors, on the same Parquet file.
import { isWanted, median, target } from "@shoal/bench";
import { dep } from "@shoal/dep";
import { kmeans } from "@shoal/kmeans";
import { type SparkEngine, createSparkEngine } from "@shoal/spark";
import { stscTiled } from "@shoal/stsc";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const environment = (await import(new URL("../../test/environment.js", import.meta.url).href)) as {
  useOwnSpark(): { master: string; conf: Record<string, string> };
};
const { master, conf } = environment.useOwnSpark();
// A JVM fills whatever heap it has before it collects, which would hide what the driver needs.
conf["spark.driver.memory"] = "512m";
const folder = mkdtempSync(join(tmpdir(), "shoal-spark-bench-"));
const ITERATIONS = 10;

function peer(on: string, ...args: (string | number)[]): string {
  const settings = Object.entries({ ...conf, "spark.driver.memory": "1g" }).flatMap(
    ([name, value]) => ["--conf", `${name}=${value}`],
  );
  const program = fileURLToPath(new URL("../peers.py", import.meta.url));
  return execFileSync("spark-submit", ["--master", on, ...settings, program, ...args.map(String)], {
    encoding: "utf8",
    stdio: "pipe",
  });
}

/** The peak memory, in MB, of the driver's three processes. */
function driverPeaks(): Record<string, number> {
  const read = (pid: string, file: string): string => readFileSync(`/proc/${pid}/${file}`, "utf8");
  const peakOf = (pid: string): number =>
    Math.round(Number(/VmHWM:\s*(\d+)/.exec(read(pid, "status"))?.[1]) * 1.024e-3);
  const childOf = (parent: string, pattern: string): string =>
    execFileSync("pgrep", ["-P", parent, "-f", pattern], { encoding: "utf8" }).trim();
  const java = childOf(String(process.pid), "SparkSubmit");
  return { node: peakOf("self"), java: peakOf(java), python: peakOf(childOf(java, "bridge.py")) };
}

/** Runs `body` on a Spark of its own, and adds the driver's peak memory to its figures. */
async function onSpark<T extends object>(body: (engine: SparkEngine) => Promise<T>): Promise<T> {
  const engine = await createSparkEngine({ master, conf });
  try {
    return { ...(await body(engine)), ...driverPeaks() };
  } finally {
    await engine.close();
  }
}

const secondsSince = (start: number): number => (performance.now() - start) / 1000;

/** Seconds for each iteration, from random rows, with the labels written by the executors. */
function ours(file: string, k: number): Promise<{ seconds: number; inertia: number }> {
  return onSpark(async (engine) => {
    const dataset = await engine.read(file);
    const ticks: number[] = [];
    const options = {
      k,
      init: "random",
      restarts: 1,
      maxIterations: ITERATIONS,
      tolerance: 0,
    } as const;
    const { inertia } = await kmeans(dataset, {
      ...options,
      engine: engine.writingLabelsTo(`${file}.labels`),
      onProgress: () => ticks.push(performance.now()),
    });
    return { seconds: median(ticks.slice(1).map((tick, i) => (tick - ticks[i]) / 1000)), inertia };
  });
}

function made(kind: "blobs" | "grid" | "edges", rows: number, size: number): string {
  const file = join(folder, `${kind}-${rows}-${size}.parquet`);
  peer("local[2]", kind, file, rows, size);
  return file;
}

try {
  for (const rows of [1e6, 1e7].filter(() => isWanted("Spark: the driver's memory")))
    console.table({ [`${rows} × 4, k = 8`]: await ours(made("blobs", rows, 4), 8) });
  if (isWanted("Spark: tiled STSC")) {
    const file = made("grid", 1e6, 100);
    const figures = await onSpark(async (engine) => {
      const [dataset, start] = [await engine.read(file), performance.now()];
      const { k } = await stscTiled(dataset, { engine: engine.writingLabelsTo(`${file}.labels`) });
      return { seconds: secondsSince(start), k };
    });
    console.table({ "1M points in 10,000 clusters": figures });
  }
  if (isWanted("Spark: dependence clustering")) {
    const file = made("edges", 5e6, 1e5);
    const figures = await onSpark(async (engine) => {
      const [graph, start] = [await engine.readEdges(file), performance.now()];
      const { k } = await dep(graph);
      return { seconds: secondsSince(start), k };
    });
    console.table({ "100,000 nodes, 5M edges, 50 groups": figures });
  }
  if (isWanted("Spark: 5M × 30, k = 50, beside MLlib")) {
    const file = made("blobs", 5e6, 30);
    const shoal = await ours(file, 50);
    const mllib = JSON.parse(
      /^\{.*\}$/m.exec(peer(master, "kmeans", file, 50, ITERATIONS))?.[0] ?? "",
    ) as typeof shoal;
    console.table({ shoal, mllib });
    target("times MLlib's speed for an iteration", mllib.seconds / shoal.seconds, { atLeast: 1.5 });
  }
  if (isWanted("Spark: 4.8 GB of rows"))
    console.table({ "20M × 30, k = 50": await ours(made("blobs", 2e7, 30), 50) });
} finally {
  rmSync(folder, { recursive: true });
}
