import { type Contender, compare, isWanted, target } from "@shoal/bench";
import { Random, blobs, hasPublicData, readKdd, sliceRows } from "@shoal/generators";
import { compareOnDrift } from "./drift.js";
import { printMarks } from "./marks.js";
import { moaClassPath } from "./moa.js";

const node = new URL("contenders.js", import.meta.url);
const python = new URL("../peers.py", import.meta.url);
const ours: Contender = { name: "shoal", module: node, entry: "shoal", repeats: 3 };
const moa = (): Contender => ({
  name: "MOA",
  module: python,
  entry: "moa",
  repeats: 3,
  parameters: { classPath: moaClassPath() },
});

if (hasPublicData() && isWanted("CluStream: SSQ at the paper's marks")) await printMarks();

const KDD = "CluStream: KDD'99, q = 50, 2,000 points a tick";
if (hasPublicData() && isWanted(KDD)) {
  const kdd = readKdd();
  const input = (rows: number) => () => ({ ...sliceRows(kdd, 0, rows), q: 50, batch: 2000, k: 5 });
  const subtraction = {
    ...ours,
    name: "shoal, subtraction",
    parameters: { windows: "subtraction" },
  };
  const single = { ...ours, name: "shoal, a point at a time", parameters: { single: true } };
  const all = await compare(`${KDD}, all 494,000`, input(494_000), [
    ours,
    subtraction,
    single,
    moa(),
  ]);
  if (all) target("times MOA's speed", all[3].median / all[0].median, { atLeast: 3 });
  // River would take many minutes over the whole stream.
  const start = await compare(`${KDD}, the first 40,000`, input(40_000), [
    ours,
    { name: "River", module: python, entry: "river", slow: true },
  ]);
  if (start) target("times River's speed", start[1].median / start[0].median, { atLeast: 100 });
}

const stream = (columns: number, rows: number) =>
  blobs({ rows, centres: { k: 10, columns, spread: 10 }, shuffled: true }).points;

for (const [q, columns] of [
  [20, 2],
  [200, 2],
  [20, 100],
  [200, 100],
]) {
  const title = `CluStream: 200,000 × ${columns}, q = ${q}, batches of 10,000`;
  if (isWanted(title))
    await compare(title, () => ({ ...stream(columns, 2e5), q, batch: 10_000, k: 10 }), [
      ours,
      { ...moa(), slow: true, limit: 45 },
    ]);
}

const NOISY = "CluStream: 200,000 × 10 with 20% outliers, q = 50";
if (isWanted(NOISY)) {
  const points = stream(10, 2e5);
  const random = new Random(2);
  for (let row = 0; row < points.rows; row += 5)
    for (let j = 0; j < 10; j++) points.data[10 * row + j] = 100 * (random.uniform() - 0.5);
  await compare(NOISY, () => ({ ...points, q: 50, batch: 10_000, k: 10 }), [
    ours,
    { ...moa(), repeats: 1 },
  ]);
}

await compareOnDrift(node, python);

const long = await compare(
  "CluStream: 50M drifting points × 10, q = 50",
  () => ({ ...stream(10, 1e6) }),
  [{ name: "shoal", module: node, entry: "endless", slow: true }],
);
if (long) {
  target(
    "rate of the last tenth over the second",
    long[0].scores.lateRate / long[0].scores.earlyRate,
    { atLeast: 0.9 },
  );
  target("peak memory, MB", long[0].peakBytes / 1e6, { atMost: 500 });
}
