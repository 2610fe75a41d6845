import { TOTALS, tileScratchBytes } from "@shoal/core-wasm";
import { Random } from "@shoal/data";
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { describe, expect, it, onTestFinished } from "vitest";
import { createEngine } from "../src/index.js";
import { scratch, sum, withWorkspace } from "../src/internal.js";
import { usableCores } from "../src/local/cores.js";

function open(options) {
  const engine = createEngine(options);
  onTestFinished(() => engine.close());
  return engine;
}

function cloud(rows, columns) {
  const random = new Random(rows);
  return { data: new Float64Array(rows * columns).map(() => random.normal()), rows, columns };
}

const large = cloud(100_000, 12);

/** The totals of the nearest-centroid kernel, with the first k rows as centroids. */
async function totalsIn(work, rows, k) {
  const centroids = await work.take(rows, [...new Array(k).keys()]);
  const { totals } = await work.run("assign", rows, k * rows.columns, {
    centroids,
    k,
    labels: work.table(Int32Array, rows.rows),
    totals: sum(k * (rows.columns + TOTALS.sums)),
    changed: sum(1),
    scratch: scratch(tileScratchBytes(k, rows)),
  });
  return totals;
}

const totals = (options, points = large, k = 5) =>
  withWorkspace(options, points, async (work) => totalsIn(work, await work.load(points), k));

/** Runs passes until the call fails. `onStart` is called once they are under way. */
const endless = (options, onStart) =>
  withWorkspace(options, large, async (work) => {
    const rows = await work.load(large);
    setTimeout(onStart, 5);
    for (;;) await totalsIn(work, rows, 300);
  });

async function until(condition) {
  while (!condition()) await new Promise((resolve) => setTimeout(resolve, 1));
}

/** Starts one chunk of 10¹² multiply-adds, which takes minutes, and waits until a worker is within it. */
async function startLongChunk(engine) {
  const controller = new AbortController();
  let labels;
  const call = withWorkspace({ engine, signal: controller.signal }, undefined, async (work) => {
    const [count, k] = [2 ** 20, 2 ** 20];
    const rows = await work.load({ data: new Float64Array(count), rows: count, columns: 1 });
    labels = await work.tableOf(new Int32Array(count).fill(-1));
    const args = {
      centroids: new Float64Array(k).map((_, c) => c),
      k,
      labels,
      totals: sum(k * (1 + TOTALS.sums)),
      changed: sum(1),
      scratch: scratch(tileScratchBytes(k, rows)),
    };
    await work.run("assign", rows, { cost: k, chunkRows: count }, args);
  });
  await until(() => labels?.values[0] === 0);
  return { abort: () => (controller.abort("why"), expect(call).rejects.toBe("why")) };
}

function watchWorkers() {
  const workers = [];
  const onWorker = (worker) => workers.push(worker);
  process.on("worker", onWorker);
  onTestFinished(() => process.off("worker", onWorker));
  return workers;
}

const entry = new URL("../dist/index.js", import.meta.url).href;

describe("passes", () => {
  it("give the same bits inline and at any thread count", async () => {
    const expected = await totals({ engine: open({ inline: true }) });
    expect(expected.filter((_, i) => i % 15 === 0).reduce((a, b) => a + b)).toBe(large.rows);
    for (const threads of [1, 2, 3, 7])
      expect(await totals({ engine: open({ threads }) })).toEqual(expected);
  });

  it("reduce outputs too large for one wave in the same order", async () => {
    const wide = cloud(1500, 600);
    const [inline, threaded] = [{ inline: true }, { threads: 3 }].map((options) =>
      totals({ engine: open(options) }, wide, 700),
    );
    expect(Buffer.from((await threaded).buffer).equals(Buffer.from((await inline).buffer))).toBe(
      true,
    );
  });

  it("are right on data above 2 GiB", async () => {
    const engine = open({ threads: 2 });
    const high = await withWorkspace({ engine }, large, async (work) => {
      work.table(Uint8Array, 3 * 2 ** 30);
      return totalsIn(work, await work.load(large), 5);
    });
    expect(high).toEqual(await totals({ engine }));
  });
});

describe("tasks", () => {
  const source = `
    exports.square = ({ values: [x] }) => {
      if (x < 0) throw Object.assign(new Error("negative"), { name: "ShoalError", code: "INVALID_INPUT", value: x });
      return x === 1e9 ? new Promise(() => {}) : { result: [x * x, require("node:worker_threads").threadId] };
    };
    exports.deal = ({ values, shared }) => {
      const lists = new Map();
      values.forEach((x, i) => lists.has(i % shared) ? lists.get(i % shared).push(x) : lists.set(i % shared, [x]));
      return { parcels: new Map([...lists].map(([group, list]) => [group, Float64Array.from(list)])) };
    };
    exports.spin = ({ shared }) => { for (;;) Atomics.add(shared, 0, 1); };
    exports.patient = async ({ shared }, signal) => {
      for (; !signal.aborted; await new Promise(setImmediate)) Atomics.add(shared, 0, 1);
      Atomics.add(shared, 1, 1);
      return {};
    };
    exports.echo = ({ index, values }) => ({ result: values, parcels: new Map([[index, values]]) });`;
  const task = (entry) => ({ bundle: { name: "test", source }, entry });
  const column = (work, values) => work.load(values.map((value) => [value]));
  const map = (options, inputs) =>
    withWorkspace(options, undefined, async (work) => {
      const blocks = await work.blocksOf(await column(work, inputs));
      const { parcels } = await work.map(task("deal"), blocks, inputs.length);
      return [...(await work.map(task("square"), parcels, undefined)).results.values()];
    });

  it.each([
    [{ threads: 2 }, 2],
    [{ inline: true }, 1],
  ])("give results in order with %o", async (options, threads) => {
    const results = await map({ engine: open(options) }, [...new Array(20).keys()]);
    expect(results.map(([square]) => square)).toEqual([...new Array(20).keys()].map((x) => x * x));
    expect(new Set(results.map(([, thread]) => thread)).size).toBe(threads);
  });

  it("get parcels in the senders' order, and can label the rows", () =>
    withWorkspace({ engine: open({ threads: 2 }) }, undefined, async (work) => {
      const numbers = [...new Array(30_000).keys()];
      const blocks = await work.blocksOf(await column(work, numbers));
      const { parcels } = await work.map(task("deal"), blocks, 2);
      const { results } = await work.map(task("echo"), parcels, undefined);
      expect([...results.get(1)]).toEqual(numbers.filter((x) => x % 2));
      const echoed = await work.map(task("echo"), blocks, undefined);
      expect([...(await work.read(await work.labelsOf(blocks, echoed.parcels)))]).toEqual(numbers);
    }));

  it.each([{ inline: true }, { threads: 1 }])(
    "run where code generation from strings is forbidden, with %o",
    (options) => {
      const program = `const { createEngine, withWorkspace } = await import("${entry.replace(/index.js$/, "internal.js")}");
        const { results } = await withWorkspace({ engine: createEngine(${JSON.stringify(options)}) }, 0, async (work) =>
          work.map(${JSON.stringify(task("square"))}, await work.blocksOf(await work.load([[7]]))));
        console.log(results.get(0)[0]);`;
      const NODE_OPTIONS = "--input-type=module --disallow-code-generation-from-strings";
      const env = { ...process.env, NODE_OPTIONS };
      expect(String(spawnSync(process.execPath, ["-e", program], { env }).stdout)).toBe("49\n");
    },
  );

  it("pass a task's error on", async () => {
    await expect(map({ engine: open({ threads: 2 }) }, [1, -2, 3])).rejects.toMatchObject({
      code: "INVALID_INPUT",
      value: -2,
    });
  });

  it("do not hold up an abort", async () => {
    const options = { engine: open({ threads: 1 }), signal: AbortSignal.timeout(50) };
    await expect(map(options, [1e9])).rejects.toMatchObject({ name: "TimeoutError" });
  });

  /** Starts an endless task on each of four blocks. `counts` has their steps, and how many have ended. */
  async function startEndless(engine, entry) {
    const counts = new Int32Array(new SharedArrayBuffer(8));
    const controller = new AbortController();
    const call = withWorkspace({ engine, signal: controller.signal }, undefined, async (work) =>
      work.map(task(entry), await work.blocksOf(await work.load(cloud(30_000, 1))), counts),
    );
    await until(() => Atomics.load(counts, 0) !== 0);
    const abort = () => (controller.abort("why"), expect(call).rejects.toBe("why"));
    return { counts, abort };
  }

  it.each([{ threads: 1 }, { inline: true }])(
    "take turns with another call's, and on abort stop or never start, with %o",
    async (options) => {
      const engine = open(options);
      const { counts, abort } = await startEndless(engine, "patient");
      expect((await map({ engine }, [3]))[0][0]).toBe(9);
      await abort();
      await until(() => Atomics.load(counts, 1) > 0);
      await map({ engine }, [3]);
      expect(counts[1]).toBe(1);
    },
  );

  it("lose their worker if they ignore an abort, while other calls carry on", async () => {
    const engine = open({ threads: 1 });
    const { abort } = await startEndless(engine, "spin");
    const others = Promise.all([map({ engine }, [3]), totals({ engine })]);
    await abort();
    const [[[square]], found] = await others;
    expect([square, found]).toEqual([9, await totals({ engine: open({ inline: true }) })]);
  });
});

describe("as a guest in a service", () => {
  it("starts no worker for small input, and one pool for concurrent calls", async () => {
    const workers = watchWorkers();
    const engine = open({ threads: 2 });
    await totals({ engine }, cloud(1000, 5));
    expect(engine.usage().workers).toBe(0);
    const results = await Promise.all([1, 2, 3, 4].map(() => totals({ engine })));
    for (const result of results) expect(result).toEqual(results[0]);
    expect(workers.length).toBe(2);
  });

  it("lets the event loop turn while it reads the input", async () => {
    let turned = false;
    const seen = new Set();
    const slowMatrix = { rows: 1e6, columns: 4, get: () => seen.add(turned).size };
    setImmediate(() => (turned = true));
    await open({ inline: true }).dataset(slowMatrix);
    expect(seen).toEqual(new Set([false, true]));
  });

  it("finishes a short call while a long one is still running", async () => {
    const engine = open({ threads: 1 });
    const order = [];
    await Promise.all([3000, 2].map((k) => totals({ engine }, large, k).then(() => order.push(k))));
    expect(order).toEqual([2, 3000]);
  });

  it("does not hold the process open when idle", () => {
    const program = `const { createEngine } = await import("${entry}");
      const engine = createEngine({ threads: 2 });
      await engine.dataset({ data: new Float64Array(4e6), rows: 1e6, columns: 4 });
      console.log(engine.usage().workers);`;
    const { stdout, status } = spawnSync(process.execPath, ["--input-type=module", "-e", program], {
      timeout: 30_000,
    });
    expect([String(stdout).trim(), status]).toEqual(["2", 0]);
  });

  it("stops on abort, with the signal's reason", async () => {
    const engine = open({ threads: 2 });
    const controller = new AbortController();
    await expect(
      endless({ engine, signal: controller.signal }, () => controller.abort("why")),
    ).rejects.toBe("why");
    expect(engine.usage().usedBytes).toBe(0);
  });

  it("ends a long chunk on abort, frees its memory, and hands the worker's other jobs on", async () => {
    const engine = open({ threads: 1 });
    const expected = await totals({ engine });
    const { abort } = await startLongChunk(engine);
    const other = totals({ engine });
    await abort();
    expect(await other).toEqual(expected);
    await until(() => engine.usage().usedBytes === 0);
  });

  it("rejects on abort whatever the call waits for, and keeps its memory until it has ended", async () => {
    const engine = open({ threads: 1 });
    const controller = new AbortController();
    let resume;
    const call = withWorkspace({ engine, signal: controller.signal }, undefined, (work) => {
      work.table(Uint8Array, 64);
      return new Promise((resolve) => (resume = resolve));
    });
    controller.abort("why");
    await expect(call).rejects.toBe("why");
    expect(engine.usage().usedBytes).toBe(64);
    resume();
    await until(() => engine.usage().usedBytes === 0);
  });

  it("does not wait for a busy worker, in however many short or long passes", async () => {
    const engine = open({ threads: 2 });
    const expected = await totals({ engine }, large, 100);
    const { abort } = await startLongChunk(engine);
    expect(await totals({ engine }, large, 100)).toEqual(expected);
    const points = cloud(10_000, 12);
    await withWorkspace({ engine }, points, async (work) => {
      const rows = await work.load(points);
      // More than the pool has counters for.
      for (let pass = 0; pass < 300; pass++) await totalsIn(work, rows, 5);
    });
    await abort();
  });

  it("fails the call of a dead worker, and recovers", async () => {
    const workers = watchWorkers();
    const engine = open({ threads: 2 });
    const expected = await totals({ engine });
    await expect(endless({ engine }, () => workers[0].terminate())).rejects.toMatchObject({
      code: "WORKER_FAILED",
    });
    expect(await totals({ engine })).toEqual(expected);
    expect(engine.usage()).toMatchObject({ workers: 2, usedBytes: 0 });
  });

  it("reuses the memory of finished and failed calls", async () => {
    const engine = open({ threads: 2 });
    await totals({ engine });
    const { reservedBytes } = engine.usage();
    const bad = { ...large, data: large.data.with(-1, NaN) };
    for (let round = 0; round < 5; round++) {
      await totals({ engine });
      await expect(totals({ engine }, bad)).rejects.toMatchObject({ row: 99_999, column: 11 });
    }
    expect(engine.usage()).toMatchObject({ reservedBytes, usedBytes: 0 });
  });

  it("fails running and later calls once closed", async () => {
    const engine = open({ threads: 2 });
    await expect(endless({ engine }, () => engine.close())).rejects.toMatchObject({
      code: "ENGINE_CLOSED",
    });
    await expect(totals({ engine })).rejects.toMatchObject({ code: "ENGINE_CLOSED" });
  });
});

describe("a Dataset", () => {
  it("is copied in once, and outlives a release during a call", async () => {
    const engine = open({ threads: 2 });
    const dataset = await engine.dataset(large);
    const { usedBytes } = engine.usage();
    const found = await withWorkspace({}, dataset, async (work) => {
      const rows = await work.load(dataset);
      dataset.release();
      expect(engine.usage().usedBytes).toBe(usedBytes);
      return totalsIn(work, rows, 5);
    });
    expect(found).toEqual(await totals({ engine }));
    expect(engine.usage().usedBytes).toBe(0);
    await expect(totals({}, dataset)).rejects.toThrow(/released/);
  });

  it("is refused by another engine", async () => {
    await expect(totals({ engine: open() }, await open().dataset([[1]]))).rejects.toThrow(
      /another engine/,
    );
  });
});

describe("limits", () => {
  it("refuses more than 4 GiB before allocating or reading", async () => {
    const engine = open();
    const huge = { rows: 1e8, columns: 10, get: () => expect.unreachable() };
    await expect(engine.dataset(huge)).rejects.toMatchObject({
      code: "LIMIT_EXCEEDED",
      message: expect.stringMatching(/7\.45 GiB.*4 GiB.*float32.*batches.*Spark/),
    });
    expect(engine.usage().reservedBytes).toBeLessThan(1e6);
  });

  /** A pass with 256 MiB of scratch memory for each thread, nearly all of it untouched. */
  const greedyPass = async (work, rows) =>
    work.run("assign", rows, 60, {
      centroids: large.data.slice(0, 60),
      k: 5,
      labels: work.table(Int32Array, rows.rows),
      totals: sum(5 * (rows.columns + TOTALS.sums)),
      changed: sum(1),
      scratch: scratch(2 ** 28),
    });

  it.each([
    ["all free", []],
    ["nearly full", [3.6]],
    ["in pieces", [0.4, 0.2, 0.4, 0.2, 0.4, 0.2, 0.4, 0.2, 0.4, 0.2, 0.4, 0.2]],
  ])("uses no more threads than it has memory for, when that is %s", async (_, gibibytes) => {
    const found = await withWorkspace({ engine: open({ threads: 16 }) }, large, async (work) => {
      const rows = await work.load(large);
      const tables = gibibytes.map((size) => work.table(Uint8Array, Math.round(size * 2 ** 30)));
      for (const table of tables) if (table.rows < 2 ** 29 && table.rows > 2 ** 28) table.release();
      return (await greedyPass(work, rows)).totals;
    });
    expect(found).toEqual(await totals({ engine: open({ threads: 1 }) }));
  });

  it("lets an allocation wait for the memory that a pass holds for its threads", async () => {
    const engine = open({ threads: 4 });
    await withWorkspace({ engine }, large, async (work) => {
      const pass = greedyPass(work, await work.load(large));
      expect(engine.usage().usedBytes).toBeGreaterThan(2 ** 30);
      const table = work.table(Uint8Array, 3.5 * 2 ** 30);
      expect((await work.read(table, 0, 5)).length).toBe(5);
      await pass;
      expect(() => work.table(Uint8Array, 2 ** 30)).toThrow(/4 GiB/);
    });
    expect(engine.usage().usedBytes).toBe(0);
  });

  it("says that WebAssembly is unavailable under --jitless", () => {
    const program = `import("${entry}").then((m) => m.createEngine().dataset([[1]])).catch((e) => console.log(e.name, e.message))`;
    const { stdout } = spawnSync(process.execPath, ["--jitless", "-e", program]);
    expect(String(stdout)).toMatch(/^ShoalError WebAssembly is unavailable.*--jitless/);
  });

  it.runIf(process.platform === "linux")("explains a limit on address space", () => {
    const program = `import("${entry}").then((m) => m.createEngine().dataset([[1]])).then(() => console.log("loaded"), (e) => console.log(e.message))`;
    const { stdout } = spawnSync("sh", [
      "-c",
      'ulimit -v 6000000; exec "$0" -e "$1"',
      process.execPath,
      program,
    ]);
    const explained = "ulimit -v.*--disable-wasm-trap-handler";
    // Later versions of Node may fit the limit by themselves.
    expect(String(stdout)).toMatch(
      new RegExp(process.version.startsWith("v20.") ? explained : `^loaded|${explained}`),
    );
  });

  it.each([
    [{ "cpu.max": "150000 100000\n" }, 2],
    [{ "cpu.max": "max 100000\n" }, 16],
    [{ "cpu/cpu.cfs_quota_us": "300000\n", "cpu/cpu.cfs_period_us": "100000\n" }, 3],
    [{ "cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n" }, 16],
    [{}, 16],
  ])("keeps to the container's quota %o", (files, cores) => {
    const folder = mkdtempSync(`${tmpdir()}/cgroup-`);
    onTestFinished(() => rmSync(folder, { recursive: true }));
    mkdirSync(`${folder}/cpu`);
    for (const [name, text] of Object.entries(files)) writeFileSync(`${folder}/${name}`, text);
    expect(usableCores(folder, 16)).toBe(cores);
  });

  it("refuses a bad thread count", () => {
    expect(() => createEngine({ threads: 0 })).toThrow(/threads must be an integer from 1/);
  });
});
