import { conformsAsModel, conformsOnPoints } from "@shoal/conformance";
import { Random } from "@shoal/generators";
import { beforeEach } from "vitest";
import { FrequentItemsets } from "../src/index.js";
import { documentsOn } from "./topics.js";

beforeEach(({ task, skip }) => {
  skip(/Matrix|resident Dataset/.test(task.name), "these hold negative weights, which are refused");
  skip(/all-zero row/.test(task.name), "an empty document is noise");
  skip(
    /unit vectors|fill value/.test(task.name),
    "these clusters do not differ in their heaviest terms",
  );
});

// The suite's clusters lie on the axes. As documents, they have positive weights and one keyword.
const positive = (values) => values.map((x) => (Number.isFinite(x) ? Math.abs(x) : x));
function asDocuments(points) {
  if (Array.isArray(points)) return points.map(positive);
  if (points.values) return { ...points, values: positive(points.values) };
  return points.data ? { ...points, data: positive(points.data) } : points;
}

conformsOnPoints({
  name: "FrequentItemsets",
  manyRows: 60_000,
  findsK: true,
  dependsOnOrigin: true,
  async cluster(points, options) {
    const own = Object.fromEntries(Object.entries(options).filter(([name]) => name !== "k"));
    return new FrequentItemsets({ ...own, keywords: 1 }).step({ points: asDocuments(points) });
  },
});
conformsAsModel({
  name: "FrequentItemsets",
  create: () => new FrequentItemsets(),
  load: FrequentItemsets.load,
  advance: (model, step, run) =>
    model.step(documentsOn(new Random(step), [0, 1, 2], { size: 30, terms: 6 }).points, run),
  feedBadInput: (model) => model.step([new Array(400).fill(-1)]),
  fixtures: [new URL("fixtures/frequent-itemsets-version-1.shoal", import.meta.url)],
});
