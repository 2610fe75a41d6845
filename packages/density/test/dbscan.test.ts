import { expectError, expectSameBits } from "@shoal/conformance";
import { withWorkspace } from "@shoal/engine/internal";
import {
  Random,
  asRows,
  asSparse,
  noisyBackground,
  unevenDensities,
  unitTopics,
} from "@shoal/generators";
import { adjustedRand } from "@shoal/metrics";
import { describe, expect, it } from "vitest";
import { clustersOfCores, rangeIndexOf } from "../src/dbscan.js";
import { dbscan } from "../src/index.js";
import { spaceOf } from "../src/space.js";
import { DBSCAN_CASES } from "./peer/cases.js";
import recorded from "./peer/recorded.json";
import { clumps, grown, nearestOf, neighboursIn, numbersOf, plainDbscan } from "./plain.js";

it.each(Object.keys(DBSCAN_CASES))(
  "has scikit-learn's labels and core points: %s",
  async (name) => {
    const { labels, core } = await dbscan(...DBSCAN_CASES[name]);
    expect([...labels]).toEqual(numbersOf(recorded.dbscan[name].labels));
    expect([...core.keys()].filter((row) => core[row])).toEqual(
      numbersOf(recorded.dbscan[name].cores),
    );
  },
);

describe.each([
  [1, "dense"],
  [2, "dense"],
  [5, "sparse"],
  [27, "dense"],
  [27, "sparse"],
])("in %i %s columns of whole numbers", (columns, form) => {
  const shaped = (rows) => (form === "sparse" ? asSparse(rows) : rows);
  const some = clumps(290, columns, columns, (x) => Math.round(2 * x));
  const rows = [...some, ...some.slice(0, 30), ...Array(7).fill(some[9])];
  const radii = [0, 1, 2, 3, 6].map((steps) => steps * Math.round(Math.sqrt(columns)));

  it("equals the definition from no radius to one that holds all", async () => {
    for (const radius of [...radii, 1e200]) {
      const neighbours = neighboursIn(rows, radius);
      for (const minPoints of [1, 6, 40, 300])
        expect(await dbscan(shaped(rows), { radius, minPoints })).toEqual(
          plainDbscan(rows, radius, minPoints, neighbours),
        );
    }
  });

  it("counts in full, and links any choice of core points", async () => {
    const random = new Random(columns);
    const chosen = new Map(rows.map((row) => [row.join(), random.below(4) === 0]));
    const core = Uint8Array.from(rows, (row) => chosen.get(row.join()));
    await withWorkspace({}, rows, async (work) => {
      const index = await rangeIndexOf(await spaceOf(work, shaped(rows), "euclidean"), 5);
      for (const radius of radii) {
        const neighbours = neighboursIn(rows, radius);
        expect([...(await index.count(radius ** 2, Infinity))]).toEqual(
          neighbours.map(({ length }) => length),
        );
        expect(await clustersOfCores(index, radius ** 2, core)).toEqual(grown(neighbours, core));
      }
    });
  });

  it("takes one row and two", async () => {
    expect(await dbscan(shaped([rows[0]]))).toMatchObject({
      k: 0,
      labels: Int32Array.of(-1),
      radius: 0,
    });
    expect((await dbscan(shaped(rows.slice(0, 2)), { minPoints: 2 })).labels).toEqual(
      Int32Array.of(0, 0),
    );
  });
});

it("links more points than one pass takes, at a radius that holds them all and in two piles", async () => {
  const data = new Float64Array(2 * 60_000).map((_, at) => (at % 4 === 0 ? 3 : 0));
  const piles = { data, rows: 60_000, columns: 2 };
  expect(
    (await dbscan(piles, { radius: 2.999 })).labels.every((label, row) => label === row % 2),
  ).toBe(true);
  expect((await dbscan(piles, { radius: 3 })).labels.every((label) => label === 0)).toBe(true);
});

it("grows a cluster around a lone core point among wide rows", async () => {
  const axes = Array.from({ length: 40 }, (_, i) =>
    Array.from({ length: 40 }, (_, j) => +(i === j)),
  );
  const rows = [...axes, Array(40).fill(0)];
  expect(await dbscan(rows, { radius: 1 })).toEqual(plainDbscan(rows, 1, 5));
});

describe("without a radius", () => {
  it.each([noisyBackground, unevenDensities])(
    "finds the clusters of %o, and says at which",
    async (make) => {
      const { points, truth } = make(5);
      const result = await dbscan(points);
      expect(adjustedRand(truth, result.labels)).toBeGreaterThan(0.85);
      expectSameBits(await dbscan(points, { radius: result.radius }), result);
    },
  );

  it("does not take the end of a few repeated rows for the knee", async () => {
    const { points } = unitTopics(1, 4, 200, 40);
    const rows = asRows(points);
    expect((await dbscan([...rows, ...Array(20).fill(rows[0])])).k).toBe(4);
  });

  it("is not moved by a few far points", async () => {
    const rows = clumps(600, 2, 1);
    const [plain, beside] = [await dbscan(rows), await dbscan([...rows, [1e4, 0], [0, 1e9]])];
    expect(beside.radius / plain.radius).toBeCloseTo(1, 1);
  });
});

it.each([2, 30])(
  "predicts the nearest core point's label within the radius, in %i columns",
  async (columns) => {
    const all = clumps(400, columns, 3);
    const [rows, queries, radius] = [all.slice(0, 300), all.slice(300), columns === 2 ? 0.6 : 7];
    const result = await dbscan(rows, { radius });
    const cores = [...rows.keys()].filter((row) => result.core[row]);
    const expected = queries.map((query) => {
      const row = nearestOf(rows, cores, query);
      return neighboursIn([query, rows[row]], radius)[0].length === 2 ? result.labels[row] : -1;
    });
    expect(expected).toContain(-1);
    expect(new Set(expected).size).toBeGreaterThan(3);
    expect([...(await result.predict(queries))]).toEqual(expected);
    expect([
      ...(await (await dbscan(asSparse(rows), { radius })).predict(asSparse(queries))),
    ]).toEqual(expected);
    expect(await (await dbscan(rows, { radius: 0 })).predict(rows.slice(0, 2))).toEqual(
      Int32Array.of(-1, -1),
    );
  },
);

it("takes an all-zero row for noise under cosine, and a right angle for a distance of 1", async () => {
  const rows = [
    [0, 0, 0],
    [0.3, 0.7, 0],
    [0, 0, 5],
    [0, 0, 0],
  ];
  const result = await dbscan(rows, { metric: "cosine", radius: 1, minPoints: 2 });
  expect([...result.labels]).toEqual([-1, 0, 0, -1]);
  expect(await result.predict(rows)).toEqual(result.labels);
  expect((await dbscan([rows[0]], { metric: "cosine", minPoints: 1 })).k).toBe(0);
});

it("refuses a bad radius or count", async () => {
  for (const options of [{ radius: -1 }, { radius: NaN }, { minPoints: 0 }, { noise: true }])
    await expectError(
      () => dbscan([[1]], options),
      "INVALID_OPTION",
      new RegExp(Object.keys(options)[0]),
    );
});
