import { readPoints, readSuite } from "@shoal/generators";
import { adjustedRand } from "@shoal/metrics";
import { expect, it } from "vitest";
import { stsc } from "../../src/index.js";

it.each([
  ["zelnik1", 6, 3],
  ["zelnik2", 6, 3],
  ["zelnik3", 6, 3],
  ["zelnik4", 6, 5],
  ["zelnik5", 6, 4],
  ["zelnik6", 6, 3],
  ["diamond9", 12, 9],
  ["fourty", 45, 40],
])("%s, from 2 to %i, has %i clusters", async (name, maxClusters, expected) => {
  const { points, truth } = readPoints(name);
  const { k, labels } = await stsc(points, { minClusters: 2, maxClusters });
  expect(k).toBe(expected);
  expect(adjustedRand(truth, labels)).toBeGreaterThanOrEqual(0.99);
});

it("the dense costs on zelnik5 are within 0.1% of the last column of Grillet's table 4.1", async () => {
  const { costs } = await stsc(readPoints("zelnik5").points, {
    minClusters: 2,
    maxClusters: 6,
    graph: "full",
  });
  const ratios = [513.16, 512.01, 512.01, 528.9, 541.51].map((printed, i) =>
    Math.abs(costs[i].cost / printed - 1),
  );
  expect(Math.max(...ratios)).toBeLessThan(0.001);
});

it.each([
  ["sipu-d31", 31],
  ["sipu-a2", 35],
])("%s has %i clusters, and a smaller range says so", async (name, expected) => {
  const { points, truths } = readSuite(name);
  const { k, labels } = await stsc(points);
  expect(k).toBe(expected);
  expect(adjustedRand(truths[0], labels)).toBeGreaterThan(0.93);
  const within = await stsc(points, { maxClusters: 20 });
  expect(within).toMatchObject({ k: 20, mayBeMore: true });
  expect(adjustedRand(truths[0], within.labels)).toBeGreaterThan(0.6);
});
