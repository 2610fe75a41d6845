import { type Input, compare, embed, target } from "@shoal/bench";
import { blobs, embeddings, hasPublicData, plantedEnds, readDocuments } from "@shoal/generators";
import { benchFollowing } from "./following.js";

const module = new URL("contenders.js", import.meta.url);
const python = new URL("../peers.py", import.meta.url);

/** The documents `name`, which are those of `source` in some order, as embeddings. */
function embedded(name: string, source: string, batches: number): Input {
  const [{ texts, truth }, all] = [readDocuments(name), readDocuments(source).texts];
  const { data: vectors, columns } = embed(source, all);
  const places = new Map(all.map((text, row) => [text, row]));
  const data = new Float32Array(texts.length * columns);
  texts.forEach((text, row) => {
    const start = (places.get(text) as number) * columns;
    data.set(vectors.subarray(start, start + columns), row * columns);
  });
  const classes = [...new Set(truth)];
  const codes = Int32Array.from(truth, (label) => classes.indexOf(label));
  return { data, rows: texts.length, columns, truth: codes, batches };
}

if (hasPublicData()) {
  for (const name of ["news-titles", "20newsgroups-4"]) {
    const standings = await compare(`cluster: embedded ${name}`, () => embedded(name, name, 1), [
      { name: "cluster", module, entry: "onPoints" },
      { name: "EVoC", module: python, entry: "evoc" },
    ]);
    if (standings)
      target("times EVoC's speed", standings[1].median / standings[0].median, { atLeast: 1 });
  }
  for (const name of ["news-titles-by-topic", "news-titles"]) {
    await compare(`Tracker: ${name} in 16 batches`, () => embedded(name, "news-titles", 16), [
      { name: "Tracker", module, entry: "onSeries", slow: true },
    ]);
  }
}

function generated(rows: number, batches = 1): Input {
  const { points, truth } = embeddings(rows);
  return { ...points, truth, batches };
}

const steps = await compare("Tracker: a step on 10,000 × 384", () => generated(30_000, 3), [
  { name: "Tracker", module, entry: "onLastStep", repeats: 3 },
  { name: "cluster", module, entry: "onPoints", repeats: 3 },
]);
if (steps) target("times cluster's time", steps[0].median / steps[1].median, { atMost: 2 });
await benchFollowing();

function plane(rows: number): Input {
  const { points, truth } = blobs({ rows, centres: { k: 20, columns: 2, spread: 30 } });
  return { ...points, truth: Int32Array.from(truth), batches: 1 };
}

function planted(edges: number): Input {
  const [nodes, groups] = [edges / 10, edges / 20_000];
  const ends = plantedEnds({ nodes, edges, groups, mixing: 0.2, seed: 1 });
  const [sources, targets] = [0, 1].map((side) =>
    new Int32Array(edges).map((_, edge) => ends[2 * edge + side]),
  );
  return { sources, targets, truth: new Int32Array(nodes).map((_, node) => node % groups) };
}

for (const [unit, size, input, entry] of [
  ["points of 2 columns", 100_000, plane, "onPoints"],
  ["rows of 384 columns", 100_000, generated, "onPoints"],
  ["edges", 1_000_000, planted, "onGraph"],
] as const) {
  const seconds = [];
  for (const count of [size, 10 * size]) {
    const title = `cluster at scale: ${count.toLocaleString("en")} ${unit}`;
    const standings = await compare(title, () => input(count), [
      { name: "cluster", module, entry, slow: true },
    ]);
    seconds.push(standings?.[0].median ?? NaN);
  }
  const ratio = seconds[1] / seconds[0];
  if (ratio) target("times the time of a tenth", ratio, { atMost: 14 });
}
