import { readPoints } from "@shoal/generators";
import { adjustedRand, sumOfDistances } from "@shoal/metrics";
import { expect, it } from "vitest";
import { kmeans } from "../../src/index.js";

it("finds the known optimum on iris", async () => {
  const { points, truth } = readPoints("iris");
  const { inertia, labels } = await kmeans(points, { k: 3 });
  expect(inertia).toBeCloseTo(78.9408, 3);
  expect(adjustedRand(truth, labels)).toBeCloseTo(0.7302, 3);
});

it.each([
  ["wdbc", 2, 152_647.25],
  ["fourty", 40, 625.37],
  ["diamond9", 9, 1639.26],
])("matches the best of 50 scikit-learn restarts on %s", async (name, k, expected) => {
  const { points } = readPoints(name);
  const { centroids } = await kmeans(points, { k, restarts: 50, tolerance: 0 });
  expect((await sumOfDistances(points, centroids)) / expected).toBeCloseTo(1, 4);
});
