import { REUTERS_FOUR, knownOnly, readDocuments, readGraph } from "@shoal/generators";
import { inversePurity, nmi, purity } from "@shoal/metrics";
import { tfidf } from "@shoal/text";
import { expect, it } from "vitest";
import { dep } from "../../src/index.js";

it.each([
  ["karate", 3, 0.83],
  ["football", 1, 0.86],
  ["email-eu-core", 1, 0.63],
])("finds the communities of %s", async (name, steps, least) => {
  const { edges, labels } = readGraph(name);
  expect(nmi(...knownOnly(await dep({ edges }, { steps }), labels))).toBeGreaterThanOrEqual(least);
});

it("finds four Reuters topics with the paper's settings", async () => {
  const { texts, truth } = readDocuments("reuters-top10", REUTERS_FOUR);
  const { labels } = await dep(tfidf(texts).matrix, { margin: 0.16, minGain: 0.13 });
  expect(purity(truth, labels)).toBeGreaterThanOrEqual(0.87);
  expect(inversePurity(truth, labels)).toBeGreaterThanOrEqual(0.95);
});
