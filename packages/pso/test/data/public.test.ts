import { readDocuments, readPoints } from "@shoal/generators";
import { fMeasure } from "@shoal/metrics";
import { tfidf } from "@shoal/text";
import { expect, it } from "vitest";
import { kmpso, psovw } from "../../src/index.js";

const overSeeds = (count, run) =>
  Promise.all(Array.from({ length: count }, (_, seed) => run(seed)));
const ascending = (values) => values.toSorted((a, b) => a - b);

it.each([
  ["wdbc", 2, 149_600],
  ["fourty", 40, 623],
  ["diamond9", 9, 1640],
])("lowers the sum of distances on %s", async (name, k, most) => {
  const results = await overSeeds(10, (seed) => kmpso(readPoints(name).points, { k, seed }));
  for (const { fitness, history } of results) expect(fitness).toBeLessThanOrEqual(history[0]);
  expect(ascending(results.map(({ fitness }) => fitness))[5]).toBeLessThanOrEqual(most);
});

it("separates four newsgroups of 100 posts", async () => {
  const { texts, truth } = readDocuments("20newsgroups-4", { each: 100 });
  const { matrix } = tfidf(texts);
  const scores = await overSeeds(5, async (seed) =>
    fMeasure(truth, (await psovw(matrix, { k: 4, seed })).labels),
  );
  expect(ascending(scores)[2]).toBeGreaterThanOrEqual(0.85);
});

it("does not keep a poor start as its best on all 3,897 posts", async () => {
  const { texts, truth } = readDocuments("20newsgroups-4");
  const { labels, history } = await psovw(tfidf(texts).matrix, { k: 4 });
  expect(history.at(-1)).toBeGreaterThan(history[0]);
  expect(fMeasure(truth, labels)).toBeGreaterThan(0.9);
});
