import { Affect } from "@shoal/affect";
import { cluster } from "@shoal/auto";
import { CluStream } from "@shoal/clustream";
import { Random } from "@shoal/data";
import { dep } from "@shoal/dep";
import { withWorkspace } from "@shoal/engine/internal";
import { EvolutionaryKMeans } from "@shoal/evolutionary-kmeans";
import { asRows, asSparse, blobs, gridOfClusters, plantedPartition } from "@shoal/generators";
import { kmeans } from "@shoal/kmeans";
import { gaussianMixture } from "@shoal/mixture";
import { Pcm } from "@shoal/pcm";
import { kmpso, psovw } from "@shoal/pso";
import { stscTiled } from "@shoal/stsc";
import { execFileSync } from "node:child_process";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, afterEach, beforeAll, expect, it, vi } from "vitest";
import { Bridge } from "../../src/bridge.js";
import { Call } from "../../src/call.js";
import { createSparkEngine } from "../../src/index.js";
import { RemoteKept } from "../../src/shuffles.js";
import { SparkWorkspace } from "../../src/workspace.js";
import {
  conf,
  csvFile,
  folder,
  killAnExecutor,
  master,
  near,
  ownProcesses,
  readyExecutors,
  writtenLabels,
} from "./cluster.js";

const pointsAt = (seed, spread = 4) =>
  blobs({
    rows: 4003,
    centres: [
      [0, 0, 0],
      [spread, 0, 1],
      [0, spread, 2],
    ],
    seed,
  }).points;
const points = pointsAt(1);
const file = csvFile(
  "points.csv",
  "name,x,y,z",
  asRows(points).map((row, i) => [`p${i}`, ...row]),
);

let engine;
beforeAll(
  async () =>
    void (engine = await createSparkEngine({
      master,
      conf,
      partitionRows: 2048,
      checkpointBytes: 200_000,
    })),
  120_000,
);
afterAll(async () => {
  await engine?.close();
  rmSync(folder, { recursive: true });
}, 60_000);

afterEach(() => vi.restoreAllMocks());

let made = 0;
const newName = () => `made-${++made}`;
const edges = [
  ...plantedPartition({ nodes: 2100, edges: 30_000, groups: 2, mixing: 0.05 }).graph.edges,
].map(([a, b], i) => [`n${a}`, i % 999 === 0 ? `n${a}` : `n${b}`, i % 7]);
const edgeFile = csvFile(
  "edges.csv",
  "count,from,to",
  edges.map(([a, b, weight]) => [weight, a, b]),
);

/** The two sides of a comparison. On Spark the input is a file, and the executors write the labels. */
const locally = { points: (given) => given, graph: () => ({ edges }), finish: (run) => run({}) };
const onSpark = {
  points(given) {
    const header = Array.from({ length: given.columns }, (_, j) => `c${j}`);
    return engine.read(csvFile(`${newName()}.csv`, header, asRows(given)));
  },
  graph: () => engine.readEdges(edgeFile),
  async finish(run) {
    const out = join(folder, newName());
    const result = await run({ engine: engine.writingLabelsTo(out) });
    expect(result.labels).toHaveLength(0);
    return { ...result, labels: writtenLabels(out) };
  },
};

/** With `ids`, the second step has the objects in another order, and loses some. */
async function twoSteps(side, model, spread, ids) {
  await model.step({ points: await side.points(pointsAt(1, spread)), ids });
  const second = {
    points: await side.points(pointsAt(2, spread)),
    ids: ids?.map((id) => (id % 9 ? 4002 - id : -id - 1)),
  };
  return side.finish((options) => model.step(second, options));
}

const onPoints =
  (method, settings, given = points) =>
  async (side) => {
    const input = await side.points(given);
    return side.finish((options) => method(input, { ...settings, ...options }));
  };

const wide = blobs({
  rows: 4003,
  centres: { k: 16, columns: 16, spread: 2 },
  shuffled: true,
}).points;
const start = asRows(points).slice(0, 3);
const algorithms = {
  kmeans: onPoints(kmeans, { k: 3, restarts: 1 }),
  "k-means by tiles": onPoints(kmeans, { init: asRows(points).slice(0, 7), maxIterations: 3 }),
  "k-means by bounds": onPoints(kmeans, { init: asRows(points).slice(0, 40), maxIterations: 3 }),
  "k-means by a screen": onPoints(
    kmeans,
    { init: asRows(wide).slice(0, 16), maxIterations: 3 },
    wide,
  ),
  "k-means on a grid": onPoints(
    kmeans,
    {
      init: asRows(wide)
        .slice(0, 9)
        .map((row) => row.slice(0, 6)),
      maxIterations: 3,
    },
    blobs({ rows: 4200, centres: { k: 9, columns: 6, spread: 2 }, shuffled: true }).points,
  ),
  async mixture(side) {
    const result = await onPoints(gaussianMixture, { init: start, maxIterations: 3 })(side);
    // Strengths stay on the executors with the labels.
    return { ...result, strengths: undefined };
  },
  "evolutionary k-means": (side) =>
    twoSteps(side, new EvolutionaryKMeans({ k: 3, restarts: 1 }), 9),
  async affect(side) {
    const model = new Affect({ k: 3, rounds: 1 });
    const result = await twoSteps(side, model, 12, [...new Array(4003).keys()]);
    // What the executors keep can be saved, and goes on elsewhere.
    const ids = result.ids;
    return {
      ...result,
      next: await Affect.load(await model.save()).step({ points: pointsAt(3, 12), ids }),
    };
  },
  pcm: (side) => twoSteps(side, new Pcm({ k: 2, affinity: "dot" }), 12),
  async clustream(side) {
    const model = new CluStream({ microClusters: 3 });
    for (const seed of [1, 2]) await model.update(await side.points(pointsAt(seed, 12)));
    return model.cluster({ k: 3 });
  },
  kmpso: onPoints(kmpso, { init: start, maxIterations: 3, polish: false }),
  psovw: onPoints(psovw, {
    init: { centroids: start, weights: start.map(() => [1, 1, 1]) },
    maxIterations: 2,
  }),
  "psovw on documents": (side) => {
    const random = new Random(1);
    const documents = Array.from({ length: 2100 }, (_, row) => {
      const counts = new Array(2100).fill(0);
      for (let word = 0; word < 12; word++) counts[random.below(1200) + 900 * (row % 2)]++;
      return counts;
    });
    const centroids = documents.slice(0, 2);
    const init = { centroids, weights: centroids.map((own) => own.map(() => 1)) };
    return side.finish((options) =>
      psovw(asSparse(documents), { init, maxIterations: 2, ...options }),
    );
  },
  "tiled stsc": async (side) => {
    const result = await onPoints(
      stscTiled,
      { maxTilePoints: 700 },
      gridOfClusters(25).points,
    )(side);
    return { ...result, tree: result.tree.tiles };
  },
  async dep(side) {
    const graph = await side.graph();
    return side.finish((options) => dep(graph, { restarts: 1, maxClusters: 2, ...options }));
  },
};

it.each(Object.keys(algorithms))(
  "gives the local engine's result for %s, and keeps the rows from the driver",
  async (name) => {
    const [fetch, read] = [
      vi.spyOn(Call.prototype, "fetch"),
      vi.spyOn(SparkWorkspace.prototype, "read"),
    ];
    expect({ ...(await algorithms[name](onSpark)) }).toEqual(
      near({ ...(await algorithms[name](locally)) }),
    );
    expect(fetch).not.toHaveBeenCalled();
    // One number for each row may come to the driver, or the 64-bit hash by which equal rows are found.
    const bytesOf = ({ width, type }) => width * type.BYTES_PER_ELEMENT;
    const bulky = read.mock.calls.filter(([table]) => table.rows >= 4003 && bytesOf(table) > 8);
    expect(bulky).toEqual([]);
  },
  600_000,
);

it("takes points and edges from memory, and gives a graph that it read to any algorithm", async () => {
  const options = { init: start, maxIterations: 2 };
  const dataset = await engine.dataset(points);
  for (const input of [points, dataset])
    expect({ ...(await kmeans(input, { ...options, engine })) }).toEqual(
      near({ ...(await kmeans(points, options)) }),
    );
  const few = edges.filter(([a, b]) => a.length < 5 && b.length < 5).slice(0, 200);
  const graph = await engine.readEdges(csvFile("few.csv", "a,b,weight", few));
  const step = (snapshot) => new Affect({ k: 2, method: "kmeans" }).step(snapshot);
  expect(await step(graph)).toEqual(near(await step({ edges: few })));
}, 300_000);

it("gives cluster's local result, which predicts", async () => {
  const apart = pointsAt(1, 12);
  const [result, expected] = [await cluster(await onSpark.points(apart)), await cluster(apart)];
  expect(result.labels).toEqual(expected.labels);
  expect(await result.predict(asRows(apart).slice(0, 50))).toEqual(expected.labels.slice(0, 50));
}, 300_000);

it("reads a file into partitions on two executors, and refuses a used folder or Dataset", async () => {
  const dataset = await engine.read(file);
  expect(dataset).toMatchObject({ rows: 4003, names: ["x", "y", "z"] });
  expect(ownProcesses(/^node\0.*shoal-\w+\.cjs/)).toHaveLength(2);
  await expect(kmeans(dataset, { k: 3, engine: engine.writingLabelsTo(folder) })).rejects.toThrow(
    /exists already/,
  );
  dataset.release();
  await expect(kmeans(dataset, { k: 3 })).rejects.toThrow(/released/);
});

it("reads Parquet, and names a bad cell, a wrong column and a missing file", async () => {
  const parquet = new URL("../../../io/test/fixtures/snappy.parquet", import.meta.url).pathname;
  expect(
    (await kmeans(await engine.read(parquet, { columns: ["count"] }), { k: 1 })).centroids,
  ).toEqual([[20]]);
  const bad = csvFile(
    "bad.csv",
    "x,y",
    asRows(points).map(([x, y], row) => [x, row === 3000 ? "oops" : y]),
  );
  await expect(engine.read(bad)).rejects.toMatchObject({
    message: expect.stringMatching(/line 3002, column "y"/),
    row: 3000,
    column: 1,
  });
  const negative = csvFile("negative.csv", "a,b,weight", ["x,y,1", "y,z,-1"]);
  await expect(engine.readEdges(negative)).rejects.toThrow(/line 3, .* weight -1 is negative/);
  await expect(engine.read(file, { columns: ["w"] })).rejects.toMatchObject({
    code: "INVALID_INPUT",
    message: expect.stringMatching(/no column "w"/),
  });
  await expect(engine.read(join(folder, "none.csv"))).rejects.toThrow(/does not exist/);
});

it("gives the same result when an executor is killed in the middle", async () => {
  const options = { init: asRows(points).slice(0, 5), maxIterations: 6 };
  let killed = 0;
  const onProgress = ({ completed }) => {
    if (completed === 3) killed += killAnExecutor();
  };
  const result = await kmeans(await engine.read(file), { ...options, onProgress });
  expect(killed).toBe(1);
  expect({ ...result }).toEqual(near({ ...(await kmeans(points, options)) }));
}, 300_000);

it("also when the call's early steps are no longer logged, and loses no model's past", async () => {
  // A second copy needs a second executor, and the one that was killed above takes a while to be replaced.
  await expect.poll(readyExecutors, { timeout: 90_000, interval: 500 }).toBe(2);
  const dataset = await engine.read(file);
  const past = await withWorkspace({}, dataset, async (work) => {
    await work.load(dataset);
    return work.keep(await work.tableOf(points.data, 3));
  });
  expect(past).toBeInstanceOf(RemoteKept);

  const requests = vi.spyOn(Bridge.prototype, "request");
  let killed = false;
  const onProgress = () => {
    const isCheckpointed = requests.mock.calls.some(([{ hold }]) => hold !== undefined);
    killed ||= isCheckpointed && killAnExecutor();
  };
  const options = { restarts: 1, maxClusters: 2 };
  const result = await dep(await onSpark.graph(), { ...options, onProgress });
  expect(killed).toBe(true);
  expect(result).toEqual(near(await dep({ edges }, options)));
  expect(await past.values()).toEqual(points.data);
}, 400_000);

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

it("says that Java is missing, or Node or address space on an executor", async () => {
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
  expect(
    run({ master: "local[1]", conf: { ...conf, "spark.executor.pyspark.memory": "1g" } }),
  ).toThrow(/leave spark.executor.pyspark.memory unset/);
});

it("runs the command on Spark, also under a limit on the executors' address space", () => {
  const program = new URL("../../../cli/bin/shoal.js", import.meta.url).pathname;
  const shoal = (input, ...more) =>
    execFileSync(
      process.execPath,
      [program, "kmeans", input, "-k", "3", "--restarts", "1", ...more],
      { encoding: "utf8", stdio: "pipe" },
    );
  const properties = { ...conf, "spark.executor.pyspark.memory": "16g" };
  const spark = [
    "--spark",
    "local[2]",
    ...Object.entries(properties).flatMap((pair) => ["--spark-conf", pair.join("=")]),
  ];
  const expected = shoal(file);
  expect(shoal(file, ...spark)).toBe(expected);

  const out = join(folder, newName());
  expect(shoal(pathToFileURL(file).href, ...spark, "--labels-to", out)).toBe("");
  expect(
    [
      "row,cluster",
      ...Array.from(writtenLabels(out), (label, row) => `${row + 1},${label}`),
      "",
    ].join("\n"),
  ).toBe(expected);
  expect(() => shoal(pathToFileURL(file).href, ...spark, "--scale")).toThrow(
    /--scale cannot be used on input that Spark reads/,
  );
}, 300_000);
