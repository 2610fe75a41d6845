import { withWorkspace } from "@shoal/engine/internal";
import { Random, asRows, asSparse, gridOfClusters, uniform } from "@shoal/generators";
import { describe, expect, it } from "vitest";
import { graphSettings, pointGraph, prepareRows } from "../src/internal.js";

const distance = (a, b) => Math.hypot(...a.map((x, j) => x - b[j]));
const blob = (random, count, centre, deviation = 1) =>
  Array.from({ length: count }, () => centre.map((x) => random.normal(x, deviation)));

function graphOf(points, options = {}, watch = (work) => work) {
  return withWorkspace({}, points, async (work) => {
    const settings = graphSettings({ neighbours: 10, ...options }, "gaussian");
    return pointGraph(
      watch(work),
      ...(await prepareRows(work, await work.load(points), settings)),
      false,
    );
  });
}

const linksOf = ({ indptr, indices }, node) =>
  [...indices.subarray(indptr[node], indptr[node + 1])].sort((a, b) => a - b);

describe("a radius graph", () => {
  const townAndCountry = (seed, town, country, padding = 0) => {
    const side = Math.sqrt(country);
    const rows = [
      ...asRows(uniform(country, 2, seed)).map((row) => row.map((x) => side * x)),
      ...blob(new Random(seed), town, [5, 5], 0.3),
    ];
    return rows.map((row) => [...row, ...new Array(padding).fill(0)]);
  };

  it.each([
    [1, 200, 300, 0, false],
    [2, 150, 400, 30, false],
    [3, 150, 400, 30, true],
    [4, 300, 20, 30, false],
    [5, 12, 100, 0, false],
  ])(
    "links exactly the pairs within the radius (case %i)",
    async (seed, town, country, padding, sparse) => {
      const rows = townAndCountry(seed, town, country, padding);
      const { adjacency } = await graphOf(sparse ? asSparse(rows) : rows, { radius: 1 });
      expect(rows.map((_, i) => linksOf(adjacency, i))).toEqual(
        rows.map((row, i) =>
          [...rows.keys()].filter((j) => j !== i && distance(row, rows[j]) <= 1),
        ),
      );
    },
  );

  it.each([0, 30])(
    "makes long lists only for the crowded points, with %i more columns",
    async (padding) => {
      let entries = 0;
      const counting = (work) => {
        const table = work.table.bind(work);
        work.table = (type, rows, width = 1) => {
          if (type === Int32Array) entries = Math.max(entries, rows * width);
          return table(type, rows, width);
        };
        return work;
      };
      const { adjacency } = await graphOf(
        townAndCountry(1, 300, 4000, padding),
        { radius: 1 },
        counting,
      );
      expect(entries).toBeGreaterThan(300 * 200);
      expect(entries).toBeLessThan(4 * adjacency.indices.length);
    },
  );

  it("takes kilometres under haversine, across the date line", async () => {
    // A degree of the equator is 111.195 km.
    const places = [179.5, -179.5, -178.49].map((longitude) => [0, longitude]);
    const { adjacency } = await graphOf(places, { radius: 111.3, metric: "haversine" });
    expect([0, 1, 2].map((node) => linksOf(adjacency, node))).toEqual([[1], [0], []]);
  });
});

describe("near-equal rows", () => {
  it.each([
    [2, 90, 15, 1e-6],
    [2, 40, 2, 1e-9],
    [3, 25, 120, 1e-4],
    [1, 30, 7, 1e-8],
    [40, 30, 11, 1e-5],
  ])(
    "count as one point, in %i columns: %i places, %i times each, with a jitter of %s",
    async (columns, count, times, jitter) => {
      const random = new Random(count);
      const places = blob(random, count, new Array(columns).fill(0));
      const rows = places.flatMap((place) => blob(random, times, place, jitter));
      const { twins } = await graphOf(rows);
      expect([...twins]).toEqual(rows.map((_, row) => row - (row % times)));
    },
  );

  it("are found where only one place is repeated", async () => {
    const random = new Random(1);
    const { firsts } = await graphOf([
      ...blob(random, 300, [0, 0]),
      ...blob(random, 40, [0.5, 0.5], 1e-7),
    ]);
    expect(firsts.length).toBe(301);
  });

  it("are found beside a few tight clusters", async () => {
    const random = new Random(3);
    const clusters = [
      [100, 0],
      [0, 100],
      [-100, 0],
      [0, -100],
    ].flatMap((centre) => blob(random, 16, centre, 0.1));
    expect((await graphOf([...clusters, ...blob(random, 20, [0, 0], 1e-7)])).firsts.length).toBe(
      65,
    );
  });

  const random = new Random(2);
  it.each([
    ["an even cloud", asRows(uniform(3000, 2))],
    ["values on a line", asRows(uniform(3000, 1))],
    ["many small clusters", asRows(gridOfClusters(49).points)],
    [
      "a few very tight clusters",
      blob(random, 12, [0, 0], 50).flatMap((centre) => blob(random, 30, centre, 1e-4)),
    ],
    [
      "the body of data with far outliers",
      [...blob(random, 300, [0, 0]), ...blob(random, 40, [0, 0], 1e9)],
    ],
  ])("are not seen in %s", async (_, rows) => {
    expect((await graphOf(rows)).firsts.length).toBe(rows.length);
  });
});
