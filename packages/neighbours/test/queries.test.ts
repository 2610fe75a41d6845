import { expectError, expectSameBits, testEngine } from "@shoal/conformance";
import { withWorkspace } from "@shoal/engine/internal";
import { Random, asRows, asSparse } from "@shoal/generators";
import { describe, expect, it } from "vitest";
import { examplesOf } from "../src/examples.js";
import { nearestNeighbours } from "../src/index.js";

/** Values that float32 holds exactly, a fifth of them not 0. Row 3 is all zeros. */
function made(rows, columns, seed, scale = 1) {
  const random = new Random(seed);
  const data = new Float64Array(rows * columns).map(() =>
    random.uniform() < 0.2 ? Math.fround(random.normal()) * scale : 0,
  );
  return { data: data.fill(0, 3 * columns, 4 * columns), rows, columns };
}

const FORMS = {
  float64: (points) => points,
  float32: (points) => ({ ...points, data: Float32Array.from(points.data) }),
  sparse: (points) => asSparse(asRows(points)),
  sparse32(points) {
    const sparse = asSparse(asRows(points));
    return { ...sparse, values: Float32Array.from(sparse.values) };
  },
};

const dot = (a, b) => a.reduce((total, x, j) => total + x * b[j], 0);
const RADIAN = Math.PI / 180;
const DISTANCES = {
  euclidean: (a, b) => Math.sqrt(a.reduce((total, x, j) => total + (x - b[j]) ** 2, 0)),
  cosine: (a, b) => 1 - (dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b)) || 0),
  haversine([a, p], [b, q]) {
    const [north, east] = [a - b, p - q].map((gap) => Math.sin((gap * RADIAN) / 2) ** 2);
    const across = Math.cos(a * RADIAN) * Math.cos(b * RADIAN) * east;
    return 2 * 6371.0088 * Math.asin(Math.sqrt(north + across));
  },
};

const allDistances = (points, queries, metric) => {
  const rows = asRows(points);
  return asRows(queries).map((query) =>
    Float64Array.from(rows, (row) => DISTANCES[metric](query, row)),
  );
};

function expectNearest({ indices, distances, search }, all, count, unit = 1) {
  expect([search, indices.length]).toEqual(["exact", all.length * count]);
  let worst = 0;
  all.forEach((truth, query) => {
    const listed = indices.subarray(query * count, (query + 1) * count);
    expect(new Set(listed).size).toBe(count);
    const sorted = truth.toSorted();
    listed.forEach((row, i) => {
      const distance = distances[query * count + i] / unit;
      worst = Math.max(worst, Math.abs(distance - sorted[i]), Math.abs(distance - truth[row]));
    });
  });
  expect(worst).toBeLessThan(1e-6);
}

describe("queries", () => {
  it.each(
    [1, 7, 24, 25, 70].flatMap((columns) =>
      ["euclidean", "cosine"].map((metric) => [columns, metric]),
    ),
  )(
    "get their true neighbours in %i columns under %s, in every pair of forms",
    async (columns, metric) => {
      const [points, queries] = [made(130, columns, 1), made(21, columns, 2)];
      const all = allDistances(points, queries, metric);
      for (const form of Object.values(FORMS))
        for (const queryForm of Object.values(FORMS))
          for (const neighbours of [1, 9, 130]) {
            const options = { neighbours, metric, queries: queryForm(queries) };
            expectNearest(await nearestNeighbours(form(points), options), all, neighbours);
          }
    },
  );

  it.each([2, 70])("get them with no index if they are few, in %i columns", async (columns) => {
    const [points, queries] = [made(5000, columns, 5), made(6, columns, 6)];
    for (const metric of ["euclidean", "cosine"]) {
      const all = allDistances(points, queries, metric);
      for (const form of Object.values(FORMS))
        for (const queryForm of [FORMS.float32, FORMS.sparse]) {
          const options = { neighbours: 9, metric, queries: queryForm(queries) };
          expectNearest(await nearestNeighbours(form(points), options), all, 9);
        }
    }
  });

  it.each([
    [8300, 30],
    [12, 33_000],
    [1, 40],
    [1, 2],
  ])("get them among %i rows of %i columns", async (rows, columns) => {
    const [points, queries] = [made(rows, columns, 3), made(17, columns, 4)];
    const neighbours = Math.min(rows, 70);
    const found = await nearestNeighbours(points, { neighbours, queries, search: "approximate" });
    expectNearest(found, allDistances(points, queries, "euclidean"), neighbours);
  });

  it("get kilometres under haversine", async () => {
    const [points, queries] = [made(200, 2, 5, 20), made(40, 2, 6, 20)];
    const found = await nearestNeighbours(points, { neighbours: 5, queries, metric: "haversine" });
    expectNearest(found, allDistances(points, queries, "haversine"), 5);
  });

  it.each([2 ** -600, 2 ** 600])("get them at a scale of %d", async (scale) => {
    for (const columns of [6, 40]) {
      const all = allDistances(made(90, columns, 1), made(9, columns, 2), "euclidean");
      for (const form of [FORMS.float64, FORMS.sparse]) {
        const options = { neighbours: 4, queries: form(made(9, columns, 2, scale)) };
        expectNearest(
          await nearestNeighbours(form(made(90, columns, 1, scale)), options),
          all,
          4,
          scale,
        );
      }
    }
  });

  it.each([6, 40])("are not disturbed by a huge one among them, in %i columns", async (columns) => {
    const [points, queries] = [made(90, columns, 1), made(9, columns, 2)];
    const all = allDistances(points, queries, "euclidean").slice(1);
    queries.data[0] = 1e200;
    const { indices, distances, search } = await nearestNeighbours(FORMS.float32(points), {
      neighbours: 1,
      queries,
    });
    expect(distances[0] / 1e200).toBeCloseTo(1);
    expectNearest({ indices: indices.slice(1), distances: distances.slice(1), search }, all, 1);
  });

  it("give the same bits at any thread count, as a Dataset too", async () => {
    const [one, three] = [testEngine(1), testEngine(3)];
    for (const [columns, form] of [
      [8, FORMS.float64],
      [40, FORMS.float32],
      [40, FORMS.sparse],
    ]) {
      const [points, queries] = [form(made(3000, columns, 1)), form(made(3000, columns, 2))];
      expectSameBits(
        await nearestNeighbours(points, { neighbours: 3, queries: await three.dataset(queries) }),
        await nearestNeighbours(points, { neighbours: 3, queries, engine: one }),
      );
    }
  });

  it("are named in errors", async () => {
    const ask =
      (queries, neighbours = 1) =>
      () =>
        nearestNeighbours([[0], [1]], { neighbours, queries });
    await expectError(
      ask([[1, 2]]),
      "INVALID_INPUT",
      /queries have 2 columns, but the points have 1/,
    );
    await expectError(ask([[NaN]]), "INVALID_INPUT", /queries: row 0, column 0 is NaN/);
    await expectError(ask([]), "INVALID_INPUT", /queries: there are no rows/);
    await expectError(ask(5), "INVALID_OPTION", /queries must be points/);
    await expectError(ask([[1]], 3), "TOO_FEW_ROWS", /neighbours is 3, but there are only 2 rows/);
  });
});

describe.each(Object.keys(FORMS))("the examples kept of %s rows", (name) => {
  const points = made(3000, 60, 7);
  const labels = new Int32Array(3000).map((_, row) => (row === 2999 ? 2 : row % 2));
  const kept = (mostBytes) =>
    withWorkspace({}, undefined, async (work) =>
      examplesOf(work, await work.load(FORMS[name](points)), await work.tableOf(labels), mostBytes),
    );

  it("are a copy in the same form", async () => {
    expect(await kept()).toEqual({ points: FORMS[name](points), labels });
  });

  it("are beyond the limit a sample of every cluster", async () => {
    const sample = await kept(20_000);
    const { data, values = data, indices } = sample.points;
    expect((values.byteLength + (indices?.byteLength ?? 0)) / 20_000).toBeCloseTo(1, 0.6);
    expect(new Set(sample.labels).size).toBe(3);
    const found = await nearestNeighbours(points, { neighbours: 1, queries: sample.points });
    expect(Math.max(...found.distances)).toBe(0);
    expect(found.indices.map((row) => labels[row])).toEqual(sample.labels);
  });
});
