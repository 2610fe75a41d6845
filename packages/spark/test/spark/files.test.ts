// The same files through Spark and through the local reader. All cases share one session.
import { Random } from "@shoal/data";
import { withWorkspace } from "@shoal/engine/internal";
import { readTable } from "@shoal/io";
import { cpSync, mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { afterAll, afterEach, beforeAll, describe, expect, it, vi } from "vitest";
import { main } from "../../../cli/src/program.js";
import { Bridge } from "../../src/bridge.js";
import { createSparkEngine } from "../../src/index.js";
import { conf, folder } from "./cluster.js";

let engine;
// The command gets the shared session.
vi.mock("@shoal/spark", () => ({
  createSparkEngine: async () => ({ ...engine, close: async () => {} }),
}));

const longTemporary = join(folder, "t".repeat(120));
beforeAll(async () => {
  cpSync(fileURLToPath(new URL("../fixtures", import.meta.url)), folder, { recursive: true });
  process.chdir(folder);
  mkdirSync((process.env.TMPDIR = longTemporary));
  engine = await createSparkEngine({
    master: "local[1]",
    conf: {
      "spark.driver.extraJavaOptions": conf["spark.driver.extraJavaOptions"],
      "spark.sql.files.maxPartitionBytes": "16k",
      "spark.driver.maxResultSize": "1m",
    },
    partitionRows: 2048,
  });
}, 120_000);
afterAll(async () => {
  await engine?.close();
  rmSync(folder, { recursive: true });
}, 60_000);
afterEach(() => vi.restoreAllMocks());

function write(files) {
  for (const [path, contents] of Object.entries(files)) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, contents);
  }
}

const lines = (count, line) => Array.from({ length: count }, (_, row) => line(row)).join("\n");

async function onSpark(path, options = {}) {
  const notes = [];
  const dataset = await engine.read(path, { ...options, onNote: (note) => notes.push(note) });
  const { rowNumbers, ids } = await dataset.identify();
  const { storage } = await withWorkspace({}, dataset, (work) => {
    work.call.borrow(dataset);
    return work.call.fetch(dataset);
  });
  dataset.release();
  return { names: dataset.names, values: [...storage.values], rows: [...rowNumbers], ids, notes };
}

async function locally(path, { id, ...options } = {}) {
  const notes = [];
  const { columns, data, rowNumbers, labels } = await readTable(path, {
    ...options,
    labels: { id },
    required: ["id"],
    onNote: (note) => notes.push(note),
  });
  return { names: columns, values: [...data], rows: [...rowNumbers], ids: labels.id, notes };
}

/** Why the local reader refuses a file, without the advice on flags that follows. */
const localRefusal = (path, options) =>
  locally(path, options).then(
    () => expect.unreachable(),
    ({ message }) => message.split(";")[0],
  );

async function shoal(args) {
  const output = { stdout: "", stderr: "" };
  for (const name of Object.keys(output))
    vi.spyOn(process[name], "write").mockImplementation((text, done) => {
      output[name] += text;
      done?.();
      return true;
    });
  const status = await main(args.split(" "));
  vi.restoreAllMocks();
  return { ...output, status };
}

const written = (path) =>
  readdirSync(path)
    .filter((name) => name.startsWith("part"))
    .map((name) => readFileSync(join(path, name), "utf8"))
    .join("");

/** The numbers of splits that each scan has reported. */
function watchScans() {
  const spy = vi.spyOn(Bridge.prototype, "request");
  return () =>
    Promise.all(
      spy.mock.results
        .filter((_, call) => spy.mock.calls[call][0].do === "scan")
        .map(async ({ value }) => (await value).result.length),
    );
}

describe("one file gives the local reader's rows, features and notes", () => {
  it.each([
    ["quotes.csv", { id: "note" }],
    ["multiline.csv", { id: "note" }],
    ["semi.csv"],
    ["pandas.csv"],
    ["pandas.parquet"],
    ["kinds2.parquet"],
    ["glob/run[1].csv"],
    ["date.parquet", { id: "day" }],
    ["ntz.parquet"],
    ["ns.parquet", { id: "when" }],
    ["vector.parquet"],
    ["types/kinds.parquet", { id: "uuid" }],
    ["types/kinds.parquet", { id: "word", columns: ["list.2", "digits", "2-4", "clock", "span"] }],
    ["types/kinds.parquet", { id: "key", columns: ["x"] }],
    ["types/kinds.parquet", { id: "blob", columns: ["x"] }],
  ])("%s %j", async (path, options) => {
    expect(await onSpark(path, options)).toEqual(await locally(path, options));
  });

  it("under an odd name, packed, with a title, no header and another encoding", async () => {
    const [path, text] = ["a b,%20#{c}.tsv.gz", "Prices\r\né\t1.234\t2\r\nü\t3.456\t4\r\n"];
    write({ [path]: gzipSync(Buffer.from(text, "latin1")) });
    const options = { id: "1", decimal: "," };
    const found = await onSpark(path, options);
    expect(found).toMatchObject({ values: [1234, 2, 3456, 4], ids: ["é", "ü"] });
    expect(found).toEqual(await locally(path, options));
  });

  it("with vectors in its cells", async () => {
    write({ "cells.csv": 'name,v\na,"[1, 2.5]"\nb,"[3, 4]"\n' });
    const found = await onSpark("cells.csv");
    expect(found).toMatchObject({ names: ["v.1", "v.2"], values: [1, 2.5, 3, 4] });
    expect(found).toEqual(await locally("cells.csv"));
  });

  it.each([
    ["ragged.csv"],
    ["sparse.csv"],
    ["quotes.csv", { columns: ["z"] }],
    ["date.parquet", { columns: ["day"] }],
    ["types/groups.parquet", { columns: ["hole"] }],
    ["types/groups.parquet", { columns: ["ragged"] }],
  ])("or its refusal: %s %j", async (path, options) => {
    const refusal = engine.read(path, options);
    await expect(refusal).rejects.toThrow(await localRefusal(path, options));
    await expect(refusal).rejects.not.toThrow("--missing");
  });
});

it("reads the dense and sparse vectors of Spark's ML library", async () => {
  const found = await onSpark("types/ml.parquet", { id: "when" });
  expect(found).toEqual(await locally("types/ml.parquet", { id: "when" }));
  expect(found).toMatchObject({
    names: ["features.1", "features.2", "features.3"],
    values: [1, 2, 3, 0, 5, 0, 0, 0, 0],
    ids: [1, 2, 3].map((day) => expect.stringContaining(`2020-01-0${day}`)),
  });
});

describe("a large file", () => {
  const random = new Random(1);
  const row = (i) => `"r""${i};";${random.below(1000)},5;${i}`;

  it("is split, and each split gets the head's dialect", async () => {
    const skipped = { 5: ";;", 700: "# a comment", 1500: "", 2200: ";;" };
    write({ "large.csv": `Title\r\nid;x;y\r\n${lines(2500, (i) => `${skipped[i] ?? row(i)}\r`)}` });
    const scans = watchScans();
    const { notes, ...expected } = await locally("large.csv", { id: "id" });
    const found = await onSpark("large.csv", { id: "id" });
    expect(found).toMatchObject(expected);
    // Each split tells of its own empty rows.
    const places = (all) => all.join().match(/(row|line) \d+/g);
    expect(places(found.notes)).toEqual(places(notes));
    expect(places(notes)).toContain("line 2203");
    expect(await scans()).toEqual([4]);
  });

  it("is read whole if a split would start inside quotes", async () => {
    // The quoted lines look like rows.
    const cell = `"${lines(1500, () => "7,7,quoted")}"`;
    write({ "long.csv": `x,y,note\n${lines(900, (i) => `${i},1,${i === 800 ? cell : "a"}`)}` });
    const scans = watchScans();
    expect(await onSpark("long.csv")).toEqual(await locally("long.csv"));
    expect(await scans()).toEqual([2, 1]);
  });

  it("has a fault named by its line in the whole file", async () => {
    const wide = "w".repeat(200);
    write({ "bad.csv": `x,y\n\n${lines(1500, (i) => `${i === 1450 ? "oops" : i},${wide}`)}` });
    await expect(engine.read("bad.csv")).rejects.toMatchObject({
      message: expect.stringContaining('bad.csv, line 1453, column "x": "oops"'),
      row: 1450,
      column: 0,
    });
  });

  it("is split by row groups if it is Parquet", async () => {
    const [path, options] = ["types/groups.parquet", { id: "id", columns: ["x"] }];
    const scans = watchScans();
    expect(await onSpark(path, options)).toEqual(await locally(path, options));
    expect((await scans())[0]).toBeGreaterThan(1);
  });
});

describe("a folder", () => {
  it("has its rows in the order of its files' names, and its columns matched by name", async () => {
    expect((await onSpark("order")).values).toEqual([0, 0, 100, 100, 100, 100]);
    write({ "swap/0.csv": "x,y\n", "swap/1.csv": "", "swap/_SUCCESS": "" });
    expect(await onSpark("swap/")).toMatchObject({
      names: ["x", "y"],
      values: new Array(5).fill([0, 100]).flat(),
      notes: [],
    });
    expect((await onSpark("types/{whole,real}.parquet")).values).toEqual([20.5, 2.5, 10, 1]);
  });

  it("is read to any depth, with a note of what is skipped", async () => {
    expect(await onSpark("nested")).toMatchObject({
      values: [1, 1, 100, 100, 100],
      notes: [expect.stringMatching(/^nested: skipped.*: _c\.csv$/)],
    });
  });

  it("has the format of its files", async () => {
    expect(await onSpark("table")).toEqual(await locally("table/part-0.snappy.parquet"));
  });

  it("has its partition keys for features only if they are named", async () => {
    expect(await onSpark("hive.parquet")).toMatchObject({
      names: ["x"],
      notes: new Array(2).fill(expect.stringMatching(/partition keys: year$/)),
    });
    const { values } = await onSpark("hive.parquet", { columns: ["year", "x"] });
    expect(values.filter((_, at) => at % 2 === 0)).toEqual([2020, 2020, 2024, 2024]);
    for (const day of [1, 2, 3, 4, 5]) write({ [`days/at=${day}%3A00/a.csv`]: "x,y\n1,a\n" });
    expect(await onSpark("days", { id: "at" })).toMatchObject({
      ids: ["1:00", "2:00", "3:00", "4:00", "5:00"],
      notes: { length: 4, 3: expect.stringMatching(/^2 more of the files in days: .*: y$/) },
    });
  });
});

it.each([
  [
    "other",
    { "other/a.csv": "x,y\n1,2", "other/b.csv": "x,z\n1,2" },
    /b.csv: its features are x, z/,
  ],
  ["glob/none*", {}, /does not exist/],
  ["nested/_c.csv", {}, /no file whose name starts with "_"/],
  ["[pt]a*", {}, /pandas.parquet is Parquet, but .*pandas.csv is not/],
  ["delta", { "delta/_delta_log/0.json": "{}" }, /a Delta table/],
  ["wide.csv", { "wide.csv": Buffer.from("x\n1\n", "utf16le") }, /UTF-16/],
  ["rows.jsonl", { "rows.jsonl": '{"x":1}\n{"x":2}\n' }, /CSV and Parquet, and this is neither/],
  ["cut.parquet", { "cut.parquet": "PAR1\x15 and no more" }, /cut short or damaged/],
])("refuses %s and names the cause", async (path, files, message) => {
  write(files);
  await expect(engine.read(path)).rejects.toMatchObject({
    code: "INVALID_INPUT",
    message: expect.stringMatching(message),
  });
});

it("reads edges by the same rules", async () => {
  write({
    "edges/a.csv": 'from;to;weight\n"a ""b""";c;1,5\nc;d;2,5',
    "edges/b.csv": "weight,to,from\n3,e,d\n1,c,d",
  });
  const local = 'from,to,weight\n"a ""b""",c,1.5\nc,d,2.5\nd,e,3\nd,c,1';
  write({ "edges.csv": local });
  const result = async (args) => JSON.parse((await shoal(`leiden --edges --json ${args}`)).stdout);
  const expected = await result("edges.csv");
  expect(expected.ids).toEqual(['a "b"', "c", "d", "e"]);
  expect(await result("edges --spark local")).toEqual({ ...expected, columns: [] });
  expect((await engine.readEdges("types/edges.parquet")).ids).toEqual(["7", "8", "9"]);
});

describe("the command", () => {
  it("writes each id beside its label", async () => {
    const part = (first) => lines(1100, (i) => `"p,${first + i}",${100 * ((first + i) % 2)}`);
    write({ "ids/a.csv": `Key,x\n${part(0)}`, "ids/b.csv": `Key,x\n${part(1100)}` });
    const args = "kmeans -k 2 --restarts 1 --id key";
    const { stdout } = await shoal(`${args} ids/a.csv ids/b.csv`);
    expect(stdout).toMatch(/^Key,cluster\n"p,0",/);
    expect((await shoal(`${args} ids --spark local`)).stdout).toBe(stdout);
    expect((await shoal(`${args} ids --spark local --labels-to ids-out`)).status).toBe(0);
    expect(`Key,cluster\n${written("ids-out")}`).toBe(stdout);
  });

  it("writes the local reader's row numbers when rows are skipped", async () => {
    write({ "gaps/a.csv": "x,y\n,\n0,0\n,\n9,9\n,\n", "gaps/b.csv": "x,y\n0,0\n,\n9,9\n" });
    const { stdout } = await shoal("kmeans -k 2 gaps/a.csv gaps/b.csv");
    await shoal("kmeans -k 2 gaps --spark local --labels-to gaps-out");
    expect(`row,cluster\n${written("gaps-out")}`).toBe(stdout);
  });

  it("moves no row between two folders that hold the same rows", async () => {
    const { stdout } = await shoal("affect -k 2 mon tue --spark local --json");
    const [first, second] = JSON.parse(stdout).steps.map(({ labels }) => labels.join(""));
    expect(first).toMatch(/^(00111100|11000011)$/);
    expect(second).toBe(first);
  });

  it("matches objects by id and columns by name over time, with a folder for each step", async () => {
    write({
      "jan/data.csv": "id,x,y\na,0,1\nb,0,2\nc,9,1\nd,9,2",
      "feb/data.csv": "y,x,id\n2,9,d\n1,9,c\n2,0,b\n1,0,a",
    });
    const steps = "jan/data.csv feb/data.csv";
    expect(
      await shoal(`affect -k 2 ${steps} --id id --spark local --labels-to steps`),
    ).toMatchObject({
      status: 0,
    });
    const [jan, feb] = ["jan", "feb"].map((month) =>
      written(`steps/${month}-data.csv`).split("\n"),
    );
    expect(jan.join(" ")).toMatch(/^a,(\d) b,\1 c,(?!\1)(\d) d,\2 $/);
    expect(feb.sort()).toEqual(jan.sort());
  });

  it("names --labels-to when too much would come to the driver", async () => {
    const random = new Random(2);
    const id = () => lines(200, () => random.below(2 ** 30).toString(36)).replaceAll("\n", "");
    write({ "many/a.csv.gz": gzipSync(`id,x\n${lines(1500, (i) => `${id()},${i}`)}`) });
    const { status, stderr } = await shoal("kmeans -k 2 many --id id --spark local");
    expect([status, stderr]).toEqual([1, expect.stringMatching(/maxResultSize.*--labels-to/)]);
  });
});
