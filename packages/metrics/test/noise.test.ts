import { expect, it } from "vitest";
import * as metrics from "../src/index.js";

const { clusterEvents, matchClusters, modularity } = metrics;

it("scores noise as one cluster in the measures of agreement", () => {
  const truth = [0, 0, 1, 1, 2, 2, 2];
  const labels = [0, -1, 1, 1, -1, -1, 0];
  const renamed = labels.map((label) => (label < 0 ? "other" : label));
  for (const name of ["nmi", "adjustedMutualInformation", "adjustedRand", "purity", "fMeasure"]) {
    expect(metrics[name](truth, labels)).toBe(metrics[name](truth, renamed));
  }
});

it("matches nothing to noise or from it", () => {
  expect([...matchClusters([-1, -1, -1, 4, 7, 7], [0, 0, 0, 0, -1, -1])]).toEqual([[0, 4]]);
  expect([...matchClusters([-1, -1], [-1, -1])]).toEqual([]);
  expect([...matchClusters([0, 0], [-1, -1])]).toEqual([]);
  expect([...matchClusters(["-1"], ["-1"])]).toEqual([["-1", "-1"]]);
});

it.each([
  ["noise comes", [0, 0, 0], [0, 0, -1], []],
  ["noise goes", [0, 0, -1], [0, 0, 0], []],
  [
    "most of a cluster was noise",
    [0, 0, 0, -1, -1],
    [0, 0, 1, 1, 1],
    [{ type: "born", cluster: 1 }],
  ],
  [
    "most of a cluster is noise",
    [0, 0, 1, 1, 1],
    [0, 0, 0, -1, -1],
    [{ type: "ended", cluster: 1 }],
  ],
  [
    "two clusters dissolve",
    [0, 1],
    [-1, -1],
    [0, 1].map((cluster) => ({ type: "ended", cluster })),
  ],
  ["two clusters form", [-1, -1], [0, 1], [0, 1].map((cluster) => ({ type: "born", cluster }))],
  [
    "clusters merge with a little loss",
    [0, 0, 1, 1, 1],
    [0, 0, 0, 0, -1],
    [{ type: "merged", from: [0, 1], into: 0 }],
  ],
])("names no noise in the events when %s", (_, previous, current, events) => {
  expect(clusterEvents(previous, current)).toEqual(events);
});

it("leaves noise and its edges out of the modularity", async () => {
  const edges = ["ab", "cd", "ax", "cy", "xy"].map((pair) => [...pair]);
  expect(await modularity({ edges }, [0, 0, 1, 1, -1, -1])).toBe(0.5);
  expect(await modularity({ edges }, new Int32Array(6).fill(-1))).toBe(0);
});

it("leaves noise out of the silhouette", async () => {
  const points = [[0], [1], [10], [12], [5], [6]];
  const clustered = await metrics.silhouette(points.slice(0, 4), [0, 0, 1, 1]);
  expect(await metrics.silhouette(points, [0, 0, 1, 1, -1, -1])).toBe(clustered);
  await expect(metrics.silhouette(points, new Array(6).fill(-1))).rejects.toThrow(/got 0/);
});

it("takes labels that are all signs for two clusters", async () => {
  const [signs, bits] = [
    [-1, -1, 1, 1],
    [0, 0, 1, 1],
  ];
  const edges = [
    [0, 1],
    [2, 3],
  ];
  const points = [[0], [1], [10], [12]];
  expect(await modularity({ edges }, signs)).toBe(0.5);
  expect(await metrics.silhouette(points, signs)).toBe(await metrics.silhouette(points, bits));
  expect(matchClusters(signs, signs.toReversed())).toEqual(
    new Map([
      [1, -1],
      [-1, 1],
    ]),
  );
});
