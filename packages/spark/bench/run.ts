// Each contender starts a Spark of its own, with the same two executors, on the same Parquet file.
import { isWanted, median, target } from "@shoal/bench";
import { kmeans } from "@shoal/kmeans";
import { createSparkEngine } from "@shoal/spark";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const environment = (await import(new URL("../../test/environment.js", import.meta.url).href)) as {
  useOwnSpark(): { master: string; conf: Record<string, string> };
};
const { master, conf } = environment.useOwnSpark();
const folder = mkdtempSync(join(tmpdir(), "shoal-spark-bench-"));
const ITERATIONS = 10;

function peer(on: string, ...args: (string | number)[]): string {
  const settings = Object.entries(conf).flatMap(([name, value]) => ["--conf", `${name}=${value}`]);
  const program = fileURLToPath(new URL("../peers.py", import.meta.url));
  return execFileSync("spark-submit", ["--master", on, ...settings, program, ...args.map(String)], {
    encoding: "utf8",
    stdio: "pipe",
  });
}

/** Seconds for each iteration, from random rows, with the labels written by the executors. */
async function ours(file: string, k: number): Promise<{ seconds: number; inertia: number }> {
  const engine = await createSparkEngine({ master, conf });
  try {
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
  } finally {
    await engine.close();
  }
}

function made(rows: number, columns: number): string {
  const file = join(folder, `${rows}x${columns}.parquet`);
  peer("local[2]", "write", file, rows, columns);
  return file;
}

const peakMegabytes = (): number =>
  Number(/VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))?.[1]) * 1.024e-3;

try {
  for (const rows of [1e6, 1e7].filter(() => isWanted("Spark: the driver's memory"))) {
    await ours(made(rows, 4), 8);
    console.log(`${rows} rows: the Node driver's peak is ${peakMegabytes().toFixed(0)} MB`);
  }
  if (isWanted("Spark: 5M × 30, k = 50, beside MLlib")) {
    const file = made(5e6, 30);
    const shoal = await ours(file, 50);
    const mllib = JSON.parse(
      /^\{.*\}$/m.exec(peer(master, "kmeans", file, 50, ITERATIONS))?.[0] ?? "",
    ) as typeof shoal;
    console.table({ shoal, mllib });
    target("times MLlib's speed for an iteration", mllib.seconds / shoal.seconds, { atLeast: 1.5 });
  }
  if (isWanted("Spark: 4.8 GB of rows"))
    console.table({ "20M × 30, k = 50": await ours(made(2e7, 30), 50) });
} finally {
  rmSync(folder, { recursive: true });
}
