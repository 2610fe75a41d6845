// A quick part of the scoreboard. Each floor lies about 0.01 under the recorded mean.
import { expect, it } from "vitest";
import { COLLECTIONS } from "../../src/cases.js";
import { METHODS } from "../../src/methods.js";
import { readRecord } from "../../src/record.js";
import { loadCases, meanOf, scoreMethod } from "../../src/scoreboard.js";

function scoresOf(method, collection) {
  const [own, set] = [
    [METHODS, method],
    [COLLECTIONS, collection],
  ].map(([all, wanted]) => all.find(({ name }) => name === wanted));
  return scoreMethod(own, set, loadCases(set));
}

it.each([
  ["cluster", "suite", 0.785],
  ["cluster", "documents", 0.595],
  ["cluster", "graphs", 0.605],
  ["kmeans", "suite", 0.535],
  ["spectral", "suite", 0.795],
  ["spectral", "shapes", 0.98],
  ["stsc", "points", 0.875],
  ["stscTiled", "shapes", 0.95],
  ["dep with k", "shapes", 0.965],
  ["dep", "communities", 0.815],
  ["Affect", "contacts", 0.888],
  ["Affect", "changing communities", 0.938],
  ["Pcm", "contacts", 0.708],
  ["CluStream", "streams", 0.6],
])("%s on %s has a mean of at least %d", async (method, collection, floor) => {
  expect(meanOf(await scoresOf(method, collection))).toBeGreaterThanOrEqual(floor);
});

it("dep is at most 0.03 below Leiden on each public graph, and above it on average", async () => {
  const [scores, leiden] = [await scoresOf("dep", "graphs"), readRecord("igraph Leiden").graphs];
  expect(Object.keys(leiden).filter((name) => !(scores[name] >= leiden[name] - 0.03))).toEqual([]);
  expect(meanOf(scores)).toBeGreaterThan(meanOf(leiden));
});
