import { expectError } from "@shoal/conformance";
import { communities } from "@shoal/generators";
import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { Affect } from "../src/index.js";
import { follow, graphSeries, pointSeries, switching } from "./series.js";

const SERIES = {
  graphs: (k) => graphSeries({ groups: switching(40 * k, k, 0, 2), mixing: 0.2 }),
  points: (k) => pointSeries({ rows: 40 * k, k, separation: 8, switching: 0, steps: 2 }),
};
const countsOf = async (series, options) =>
  (await follow(series, options)).results.map(({ k }) => k);

it.each(Object.keys(SERIES))("finds k for %s, as trying every k does", async (kind) => {
  for (const k of [2, 5, 8]) {
    for (const kSearch of ["guided", "exhaustive"])
      expect(await countsOf(SERIES[kind](k), { maxClusters: 9, kSearch })).toEqual([k, k]);
  }
});

it.each(Object.keys(SERIES))("keeps k within the range for %s", async (kind) => {
  expect(await countsOf(SERIES[kind](5), { maxClusters: 3 })).toEqual([3, 3]);
  expect(await countsOf(SERIES[kind](5), { minClusters: 7, maxClusters: 9 })).toEqual([7, 7]);
});

it.each(Object.keys(SERIES))("tries at most two k on %s, however wide the range", async (kind) => {
  const [{ snapshot, truth }] = SERIES[kind](5);
  const tried = [];
  const method = ({ k }) => (tried.push(k), truth);
  await new Affect({ maxClusters: 30, method }).step(snapshot);
  expect(tried).toContain(5);
  expect(tried.length).toBeLessThanOrEqual(2);
});

it("does not cut communities to make up for stray pairs", async () => {
  const { edges } = communities({ sizes: [60, 60, 60], degree: 10, mixing: 0.1, strayPairs: 20 });
  expect((await new Affect({ maxClusters: 8 }).step({ edges })).k).toBe(3);
});

it.each([
  ["equal points", { points: new Array(20).fill([1, 2]) }, 1],
  ["two points", { points: [[0], [1]] }, 2],
  ["three places", { points: Array.from({ length: 30 }, (_, row) => [row % 3, 1]) }, 3],
  ["nodes with no edges", { edges: [], nodes: [1, 2, 3] }, expect.any(Number)],
])("chooses k for %s", async (_, snapshot, k) => {
  const model = new Affect({ maxClusters: 6 });
  await model.step(snapshot);
  expect(await model.step(snapshot)).toMatchObject({ k, events: [] });
});

it("refuses an unknown search, and a criterion that does not fit the input", async () => {
  const create = (options) => new Affect({ maxClusters: 4, ...options });
  await expectError(() => create({ kSearch: "all" }), "INVALID_OPTION", /kSearch/);
  await expectError(
    () => create({ criterion: "modularity" }).step(SERIES.points(2)[0].snapshot),
    "INVALID_OPTION",
    /"silhouette" for dot products/,
  );
});

const fixture = (name) => readFileSync(new URL(`fixtures/${name}.shoal`, import.meta.url));

it.each(["graph-version-1", "points-version-1", "graph-version-2"])(
  "%s keeps the paper's rule, which was its default",
  (name) => expect(Affect.load(fixture(name)).options.forgetting).toBe("adaptive"),
);

// Each is `new Affect({ maxClusters: 6 })` after the first two steps.
it.each([1, 2])("a model of version %i goes on trying every k", async (version) => {
  const series = graphSeries({ groups: switching(90, 3, 0.3, 5), mixing: 0.3 });
  const loaded = Affect.load(await Affect.load(fixture(`choosing-version-${version}`)).save());
  expect(loaded.options).toMatchObject({ forgetting: "adaptive", kSearch: "exhaustive" });
  const { results, factors } = await follow(series.slice(2), undefined, loaded);
  // As release 0.1.0 goes on.
  expect(results.map(({ k }) => k)).toEqual([3, 3, 3]);
  expect(factors).toEqual(
    [0.6808453481074697, 0.7606573536231994, 0.7967958651950879].map((factor) =>
      expect.closeTo(factor, 12),
    ),
  );
});
