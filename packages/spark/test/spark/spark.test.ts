import { Affect } from "@shoal/affect";
import { CluStream } from "@shoal/clustream";
import { dep } from "@shoal/dep";
import { EvolutionaryKMeans } from "@shoal/evolutionary-kmeans";
import { asRows, blobs, gridOfClusters, plantedPartition } from "@shoal/generators";
import { kmeans } from "@shoal/kmeans";
import { Pcm } from "@shoal/pcm";
import { kmpso, psovw } from "@shoal/pso";
import { stscTiled } from "@shoal/stsc";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import { createSparkEngine } from "../../src/index.js";
import { useOwnSpark } from "../environment.js";
import { processesWith } from "./processes.js";

const { master, conf } = useOwnSpark();
// Short-lived JVMs spend more time in their optimising compiler than it saves.
for (const role of ["driver", "executor"])
  conf[`spark.${role}.extraJavaOptions`] = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC";
const folder = mkdtempSync(join(tmpdir(), "shoal-spark-test-"));
process.env.SHOAL_TEST_RUN = folder;
const ownProcesses = (pattern) =>
  processesWith(`SHOAL_TEST_RUN=${folder}`).filter(({ command }) => pattern.test(command));

const pointsAt = (seed, spread = 4) =>
  blobs({
    rows: 4000,
    centres: [
      [0, 0, 0],
      [spread, 0, 1],
      [0, spread, 2],
    ],
    seed,
  }).points;
const points = pointsAt(1);
const file = join(folder, "points.csv");
writeFileSync(
  file,
  ["name,x,y,z", ...asRows(points).map((row, i) => [`p${i}`, ...row])].join("\n"),
);

let engine;
beforeAll(
  async () => void (engine = await createSparkEngine({ master, conf, partitionRows: 2048 })),
  120_000,
);
afterAll(async () => {
  await engine?.close();
  rmSync(folder, { recursive: true });
}, 60_000);

const near = (value) =>
  typeof value === "number"
    ? expect.closeTo(value, 9 - Math.ceil(Math.log10(1 + Math.abs(value))))
    : Array.isArray(value)
      ? value.map(near)
      : value?.constructor === Object
        ? Object.fromEntries(Object.entries(value).map(([name, own]) => [name, near(own)]))
        : value;

async function twoSteps(model, spread) {
  await model.step(pointsAt(1, spread));
  return model.step(pointsAt(2, spread));
}

const algorithms = {
  kmeans: (options) => kmeans(points, { k: 3, restarts: 1, ...options }),
  "evolutionary k-means": (options) =>
    twoSteps(new EvolutionaryKMeans({ k: 3, restarts: 1, ...options }), 9),
  affect: (options) => twoSteps(new Affect({ k: 3, rounds: 1, ...options }), 12),
  pcm: (options) => twoSteps(new Pcm({ k: 2, affinity: "dot", ...options }), 12),
  async clustream(options) {
    const model = new CluStream({ microClusters: 3, ...options });
    for (const seed of [1, 2]) await model.update(pointsAt(seed, 12));
    return model.cluster({ k: 3 });
  },
  kmpso: (options) =>
    kmpso(points, {
      init: asRows(points).slice(0, 3),
      maxIterations: 3,
      polish: false,
      ...options,
    }),
  psovw: (options) =>
    psovw(points, {
      init: { centroids: asRows(points).slice(0, 3), weights: [1, 2, 3].map(() => [1, 1, 1]) },
      maxIterations: 2,
      ...options,
    }),
  "tiled stsc": async (options) => ({
    ...(await stscTiled(gridOfClusters(25).points, {
      maxTilePoints: 700,
      borderWidth: 5,
      ...options,
    })),
    tree: undefined,
  }),
  dep: (options) =>
    dep(plantedPartition({ nodes: 2100, edges: 30_000, groups: 2, mixing: 0.05 }).graph, {
      restarts: 1,
      ...options,
    }),
};

it.each(Object.keys(algorithms))(
  "gives the local engine's result for %s",
  async (name) => {
    expect({ ...(await algorithms[name]({ engine })) }).toEqual(
      near({ ...(await algorithms[name]({})) }),
    );
  },
  600_000,
);

it("reads a file into partitions on two executors, and has them write the labels", async () => {
  const dataset = await engine.read(file);
  expect(dataset).toMatchObject({ rows: 4000, names: ["x", "y", "z"] });
  expect(ownProcesses(/^node\0.*shoal-\w+\.cjs/)).toHaveLength(2);
  const [init, out] = [asRows(points).slice(0, 3), join(folder, "labels")];
  const [result, expected] = [
    await kmeans(dataset, { init, engine: engine.writingLabelsTo(out) }),
    await kmeans(points, { init }),
  ];
  expect([result.labels.length, result.centroids]).toEqual([0, near(expected.centroids)]);
  const written = readdirSync(out)
    .filter((name) => name.startsWith("part"))
    .map((name) => readFileSync(join(out, name), "utf8"));
  expect(written.join("")).toBe(
    Array.from(expected.labels, (label, row) => `${row + 1},${label}\n`).join(""),
  );
  dataset.release();
  await expect(kmeans(dataset, { init })).rejects.toThrow(/released/);
});

it("reads Parquet, and names a bad cell, a wrong column and a missing file", async () => {
  const parquet = new URL("../../../io/test/fixtures/snappy.parquet", import.meta.url).pathname;
  expect(
    (await kmeans(await engine.read(parquet, { columns: ["count"] }), { k: 1 })).centroids,
  ).toEqual([[20]]);
  const bad = join(folder, "bad.csv");
  writeFileSync(
    bad,
    ["x,y", ...asRows(points).map(([x, y], row) => [x, row === 3000 ? "oops" : y])].join("\n"),
  );
  await expect(engine.read(bad)).rejects.toThrow(/row 3001, column "y"/);
  await expect(engine.read(file, { columns: ["w"] })).rejects.toThrow(/no column w/);
  await expect(engine.read(join(folder, "none.csv"))).rejects.toThrow(/does not exist/);
});

it("gives the same result when an executor is killed in the middle", async () => {
  const options = { init: asRows(points).slice(0, 5), maxIterations: 6 };
  let killed = 0;
  const onProgress = ({ completed }) => {
    if (completed === 3)
      killed += process.kill(ownProcesses(/CoarseGrainedExecutorBackend/)[0].pid, "SIGKILL");
  };
  const result = await kmeans(await engine.read(file), { ...options, onProgress });
  expect(killed).toBe(1);
  expect({ ...result }).toEqual(near({ ...(await kmeans(points, options)) }));
}, 300_000);

it("stops on abort, and leaves no process when closed", async () => {
  const controller = new AbortController();
  await expect(
    kmeans(points, {
      k: 3,
      engine,
      signal: controller.signal,
      onProgress: () => controller.abort(),
    }),
  ).rejects.toMatchObject({ name: "AbortError" });
  await engine.close();
  await expect
    .poll(() => ownProcesses(/java|pyspark|\.cjs|bridge\.py/), { timeout: 10_000 })
    .toEqual([]);
  await expect(kmeans(points, { k: 3, engine })).rejects.toMatchObject({ code: "ENGINE_CLOSED" });
});

it("says that Java is missing, or Node on an executor", async () => {
  const run = (options, env) => () =>
    execFileSync(
      process.execPath,
      [
        "--input-type=module",
        "-e",
        `import { createSparkEngine } from "@shoal/spark"; await createSparkEngine(${JSON.stringify(options)}).then((engine) => engine.close());`,
      ],
      { env: { ...process.env, ...env }, stdio: "pipe" },
    );
  expect(run({ master }, { JAVA_HOME: folder })).toThrow(/Spark found no Java/);
  expect(run({ master: "local[1]", conf: { ...conf, "spark.executorEnv.PATH": folder } })).toThrow(
    /no node on its PATH/,
  );
});

it("runs the command on Spark", () => {
  const shoal = (...more) =>
    execFileSync(
      process.execPath,
      [
        new URL("../../../cli/bin/shoal.js", import.meta.url).pathname,
        "kmeans",
        file,
        "-k",
        "3",
        "--restarts",
        "1",
        ...more,
      ],
      { encoding: "utf8", stdio: "pipe" },
    );
  expect(shoal("--spark", "local[2]")).toBe(shoal());
});
