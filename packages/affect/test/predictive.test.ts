import { describe, expect, it } from "vitest";
import { Affect } from "../src/index.js";
import { follow, graphSeries, pointSeries, switching } from "./series.js";

const graphs = (share, mixing, weight) =>
  graphSeries({ groups: switching(400, 4, share, 8), mixing, weight });
const points = (share, separation) => pointSeries({ switching: share, separation });
const atStepFive = (step) => Number(step === 5);

describe.each([
  ["graphs", (share) => graphs(share, 0.35), {}],
  ["points", (share) => points(share, 5), {}],
  ["points on a neighbour graph", (share) => points(share, 5), { affinity: "gaussian" }],
])("on %s", (_, seriesOf, options) => {
  const run = (series, forgetting) => follow(series, { k: 4, forgetting, ...options });

  it("follows objects that switch groups, which the paper's rule loses", async () => {
    const series = seriesOf(0.15);
    expect((await run(series)).mean).toBeGreaterThan(0.87);
    expect((await run(series, "adaptive")).mean).toBeLessThan(0.75);
  });

  it("recovers from a sudden change of all groups within two steps", async () => {
    const { scores } = await run(seriesOf(atStepFive));
    expect(Math.min(scores[6], scores[7])).toBeGreaterThan(0.95);
  });

  it("changes no label while the same snapshot is repeated", async () => {
    const [first, ...later] = (await run(new Array(4).fill(seriesOf(0)[0]))).results;
    for (const { labels, events } of later) expect([labels, events]).toEqual([first.labels, []]);
  });
});

it.each([
  ["communities too faint for one step", () => graphs(0, 0.75), {}],
  ["points that overlap", () => points(0, 2.5), {}],
  ["noisy points, whose links foretell each other", () => points(0, 3), { affinity: "gaussian" }],
])("keeps a long memory of %s", async (_, seriesOf, options) => {
  const { factors, scores } = await follow(seriesOf(), { k: 4, ...options });
  // A running mean of eight steps has α = 7/8.
  expect(factors[7]).toBeGreaterThan(0.8);
  expect(scores[7]).toBeGreaterThan(scores[0] + 0.3);
});

it("keeps a long memory of a graph whose links are those of noisy points to their neighbours", async () => {
  const series = pointSeries({ rows: 300, k: 2, columns: 2, separation: 2, switching: 0 });
  const linked = series.map(({ snapshot: { points }, truth }) => {
    const nodes = [...truth.keys()];
    const { data } = points;
    const edges = nodes.flatMap((a) =>
      nodes
        .map((b) => [Math.hypot(data[2 * a] - data[2 * b], data[2 * a + 1] - data[2 * b + 1]), b])
        .sort(([x], [y]) => x - y)
        .slice(1, 11)
        .map(([, b]) => [a, b]),
    );
    return { snapshot: { edges, nodes }, truth };
  });
  const { factors, scores } = await follow(linked, { k: 2 });
  expect(factors[7]).toBeGreaterThan(0.7);
  expect(scores[7]).toBeGreaterThan(0.85);
});

it.each([1e-150, 1e150])("finds the same α when every edge weighs %d", async (weight) => {
  const factorsAt = async (weight) =>
    (await follow(graphs(0.15, 0.35, weight).slice(0, 4), { k: 4 })).factors;
  expect(await factorsAt(weight)).toEqual((await factorsAt(1)).map((x) => expect.closeTo(x, 6)));
});

it("follows switches among more points than it samples", async () => {
  const series = pointSeries({ rows: 6000, steps: 5, separation: 7, switching: 0.05 });
  expect((await follow(series, { k: 4 })).scores[4]).toBeGreaterThan(0.99);
});

it("is the default", () => {
  expect(new Affect({ k: 2 }).options.forgetting).toBe("predictive");
});
