// The public data sets, which are not part of the repository. SHOAL_DATA names their folder.
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { type FlatPoints, asFlat } from "./points.js";

export function hasPublicData(): boolean {
  return existsSync(process.env.SHOAL_DATA ?? "");
}

export function dataPath(name: string): string {
  const path = join(process.env.SHOAL_DATA ?? "", name);
  if (!existsSync(path))
    throw new Error(`${path} is missing: set SHOAL_DATA to the data sets' folder`);
  return path;
}

function readLines(name: string): string[] {
  const bytes = readFileSync(dataPath(name));
  return (name.endsWith(".gz") ? gunzipSync(bytes) : bytes).toString().trimEnd().split(/\r?\n/);
}

/** The rows of a plain CSV file after its header. */
function readRecords(name: string): string[][] {
  return readLines(name)
    .slice(1)
    .map((line) => line.split(","));
}

/** A file of points/, whose last column is the class. */
export function readPoints(name: string): { points: FlatPoints; truth: string[] } {
  const records = readRecords(`points/${name}.csv`);
  return {
    points: asFlat(records.map((cells) => cells.slice(0, -1).map(Number))),
    truth: records.map((cells) => cells[cells.length - 1]),
  };
}

/** The names of a folder's files that have this ending, without it. */
export function listData(folder: string, ending: RegExp): string[] {
  const files = readdirSync(dataPath(folder)).filter((file) => ending.test(file));
  return files.map((file) => file.replace(ending, "")).sort();
}

/** A file of suite/, with each of its label columns. */
export function readSuite(name: string): { points: FlatPoints; truths: string[][] } {
  const [header, ...records] = readLines(`suite/${name}.csv.gz`).map((line) => line.split(","));
  const columns = header.indexOf("label");
  return {
    points: asFlat(records.map((cells) => cells.slice(0, columns).map(Number))),
    truths: header.slice(columns).map((_, j) => records.map((cells) => cells[columns + j])),
  };
}

/** The kind of each connection of KDD Cup 1999. */
export function readKddLabels(): string[] {
  return readLines("streams/kddcup.data_10_percent.gz").map((line) =>
    line.slice(line.lastIndexOf(",") + 1),
  );
}

/** The turns of the 2016 debates, with their speakers. */
export function readDebate(): { texts: string[]; truth: string[] } {
  const turns = [
    ...readFileSync(dataPath("text/debate.csv"), "latin1").matchAll(
      /^\d+,"?([^",]*)"?,("(?:[^"]|"")*"|[^,]*),/gm,
    ),
  ];
  return { texts: turns.map((turn) => turn[2]), truth: turns.map((turn) => turn[1]) };
}

/** The 34 continuous columns of KDD Cup 1999, unscaled. */
export function readKdd(): FlatPoints {
  const symbolic = [2, 3, 4, 7, 12, 21, 22];
  const kept = Array.from({ length: 41 }, (_, j) => j).filter((j) => !symbolic.includes(j + 1));
  const lines = readLines("streams/kddcup.data_10_percent.gz");
  const data = new Float64Array(lines.length * kept.length);
  lines.forEach((line, row) => {
    const cells = line.split(",");
    kept.forEach((source, j) => (data[row * kept.length + j] = Number(cells[source])));
  });
  return { data, rows: lines.length, columns: kept.length };
}

export type WeightedEdge = [string, string, number];

/** Labels by id. Teachers belong to no class, so they are left out. */
function readLabels(name: string): Map<string, string> {
  const known = readRecords(`${name}.labels.csv`).filter(([, label]) => label !== "Teachers");
  return new Map(known.map(([id, label]) => [id, label]));
}

/** The contact networks, each with its number of classes and the length of a step in its unit of time. */
export const CONTACT_NETWORKS = {
  "primary-school": { file: "primary-school.edges.csv.gz", k: 10, window: 3600 },
  "high-school-2013": { file: "high-school-2013.edges.csv.gz", k: 9, window: 3600 },
  "reality-mining": { file: "reality-mining.edges.csv", k: 2, window: 1 },
};

/** The edges of each window that has any, counted from the first contact. */
export function readContacts(name: keyof typeof CONTACT_NETWORKS): {
  steps: WeightedEdge[][];
  labels: Map<string, string>;
} {
  const { file, window } = CONTACT_NETWORKS[name];
  const records = readRecords(`temporal/${file}`);
  const steps: WeightedEdge[][] = [];
  for (const [time, source, target, weight = "1"] of records) {
    (steps[Math.floor((Number(time) - Number(records[0][0])) / window)] ??= []).push([
      source,
      target,
      Number(weight),
    ]);
  }
  return { steps: steps.filter(Boolean), labels: readLabels(`temporal/${name}`) };
}

/** The true and the found labels of the objects whose class is known. */
export function knownOnly(
  { ids = [], labels }: { ids?: readonly (string | number)[]; labels: ArrayLike<number> },
  truth: ReadonlyMap<string, string>,
): [string[], number[]] {
  const known = [...ids.keys()].filter((object) => truth.has(String(ids[object])));
  return [
    known.map((object) => truth.get(String(ids[object])) ?? ""),
    known.map((object) => labels[object]),
  ];
}

/** Backhoff and Ntoutsi's marks on KDD'99: the SSQ of five centres on the window before each point. */
export const KDD_MARKS = [
  {
    speed: 2000,
    horizon: 1,
    paper: new Map([
      [10_000, 3.1e5],
      [40_000, 6.68e12],
      [160_000, 7.83e4],
      [320_000, 4.19e12],
    ]),
  },
  {
    speed: 200,
    horizon: 256,
    paper: new Map([
      [150_000, 5.4e13],
      [250_000, 5.14e4],
      [350_000, 1.89e13],
      [450_000, 9.65e12],
    ]),
  },
];

/** A file of text/, or the first `each` documents of some of its classes. */
export function readDocuments(
  name: string,
  { classes, each = Infinity, skip = 0 }: { classes?: string[]; each?: number; skip?: number } = {},
): { texts: string[]; truth: string[] } {
  const seen = new Map<string, number>();
  const chosen = readLines(`text/${name}.jsonl.gz`)
    .map((line) => JSON.parse(line) as { label: string; text: string })
    .filter(({ label }) => {
      const rank = seen.get(label) ?? 0;
      seen.set(label, rank + 1);
      return (classes?.includes(label) ?? true) && rank >= skip && rank < skip + each;
    });
  return { texts: chosen.map(({ text }) => text), truth: chosen.map(({ label }) => label) };
}

export const REUTERS_FOUR = { classes: ["grain", "crude", "interest", "trade"] };

export function readGraph(name: string): {
  edges: [string, string][];
  labels: Map<string, string>;
} {
  const file = `graphs/${name}.edges.csv`;
  const isPlain = existsSync(join(dataPath("graphs"), `${name}.edges.csv`));
  return {
    edges: readRecords(isPlain ? file : `${file}.gz`).map(([a, b]) => [a, b]),
    labels: readLabels(`graphs/${name}`),
  };
}
