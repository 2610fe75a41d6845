import { expectError, expectSameBits, testEngine } from "@shoal/conformance";
import { OPEN } from "@shoal/engine/internal";
import { Random, asRows, embeddings, uniform } from "@shoal/generators";
import { createHash } from "node:crypto";
import { describe, expect, it } from "vitest";
import { nearestNeighbours } from "../src/index.js";
import { squaredBetween } from "./plain.js";

const [ROWS, COLUMNS, K] = [4500, 48, 10];
const { points } = embeddings(ROWS, COLUMNS);

function changed(change) {
  const random = new Random(1);
  const data = Float64Array.from(points.data, (x, at) =>
    change(x, Math.floor(at / COLUMNS), at % COLUMNS, random),
  );
  return { ...points, data };
}

const INPUTS = {
  embeddings: points,
  "many duplicates": changed((x, row, j) => (row % 3 ? points.data[(row % 7) * COLUMNS + j] : x)),
  "an outlying row": changed((x, row) => (row === 70 ? 1e30 : x)),
  "an outlying column": changed((x, _, j, random) => (j === 5 ? 1e4 * random.normal() : x)),
  "rows far from the origin": changed((x) => x + 1e9),
  "tight clusters far apart": changed((x, row, j) => x + (j === row % 3 ? 1e4 : 0)),
  "uniform noise": uniform(ROWS, COLUMNS),
};

function distancesFrom({ data, rows, columns }, row) {
  return new Float64Array(rows).map((_, other) =>
    Math.sqrt(squaredBetween(data, columns, row, other)),
  );
}

/** Checks a sample of the lists against plain arithmetic: distinct other rows, in order, at their true distances. */
function expectTrueLists(input, { indices, distances }, count, areNearest, step = 97) {
  for (let row = 0; row < input.rows; row += step) {
    const all = distancesFrom(input, row);
    const found = [...indices.subarray(row * count, (row + 1) * count)];
    const expected = areNearest
      ? all.toSorted().subarray(1, count + 1)
      : found.map((other) => all[other]).sort((a, b) => a - b);
    expect(new Set([row, ...found]).size).toBe(count + 1);
    const gaps = found.flatMap((other, i) =>
      [all[other], distances[row * count + i]].map((own) => Math.abs(own / expected[i] - 1) || 0),
    );
    expect(Math.max(...gaps)).toBeLessThan(1e-12);
  }
}

const recallOf = (found, exact) =>
  found.distances.filter((distance, at) => distance <= exact.distances[at - (at % K) + K - 1])
    .length / found.distances.length;

describe("the searches of wide rows", () => {
  it.each(Object.keys(INPUTS))("are exact, or have their recall, on %s", async (name) => {
    const input = INPUTS[name];
    const exact = await nearestNeighbours(input, { neighbours: K });
    const found = await nearestNeighbours(input, { neighbours: K, search: "approximate" });
    expectTrueLists(input, exact, K, true);
    expectTrueLists(input, found, K, false);
    expect(recallOf(found, exact)).toBeGreaterThanOrEqual(0.97);
    expect([exact.search, found.search]).toEqual([
      "exact",
      name === "uniform noise" ? "exact" : "approximate",
    ]);
  });

  it.each([
    [256, 3],
    [257, 100],
    [700, 699],
    [1300, 1],
    [12, 4, 32_769],
  ])("is exact on %i rows with %i neighbours", async (rows, neighbours, columns = 30) => {
    const input = uniform(rows, columns);
    expectTrueLists(
      input,
      await nearestNeighbours(asRows(input), { neighbours }),
      neighbours,
      true,
    );
  });

  it("have their recall on 1,536 columns", async () => {
    const input = embeddings(3000, 1536).points;
    const exact = await nearestNeighbours(input, { neighbours: K });
    const found = await nearestNeighbours(input, { neighbours: K, search: "approximate" });
    expectTrueLists(input, exact, K, true, 701);
    expectTrueLists(input, found, K, false, 701);
    expect(found.search).toBe("approximate");
    expect(recallOf(found, exact)).toBeGreaterThanOrEqual(0.97);
  });

  it.each([0.995, 1])("reach a recall of %d if asked", async (recall) => {
    const search = (options) => nearestNeighbours(points, { neighbours: K, ...options });
    const found = await search({ search: "approximate", recall });
    expect(recallOf(found, await search({}))).toBeGreaterThanOrEqual(recall);
  });

  it("settles for less on noise if a lower recall is asked for", async () => {
    const search = (options) =>
      nearestNeighbours(INPUTS["uniform noise"], { neighbours: K, ...options });
    const found = await search({ search: "approximate", recall: 0.5 });
    expect(found.search).toBe("approximate");
    expect(recallOf(found, await search({}))).toBeGreaterThan(0.5);
    await expectError(() => search({ recall: 2 }), "INVALID_OPTION", /recall/);
  });

  it("gives the same bits on any thread count and in either build, and frees its memory", async () => {
    const results = [];
    for (const engine of [1, 3].map(testEngine)) {
      results.push(
        await nearestNeighbours(points, { neighbours: K, search: "approximate", engine }),
      );
      expect(engine.usage().usedBytes).toBe(0);
    }
    expectSameBits(results[1], results[0]);
    // Node 20 runs the plain build and later versions the relaxed one, and all must give this digest.
    const random = new Random(1);
    const data = points.data.map(
      (_, at) => random.below(100) + 40 * ((at * Math.floor(at / COLUMNS / 50)) % 7),
    );
    const { indices, distances, search } = await nearestNeighbours(
      { ...points, data },
      { neighbours: K, search: "approximate", recall: 0.5 },
    );
    expect(search).toBe("approximate");
    expect(
      createHash("sha256").update(indices).update(distances).digest("hex").slice(0, 16),
    ).toMatchInlineSnapshot(`"36ff850261ced844"`);
  });
});

/** Terms follow Zipf's law, and are weighted by their rarity. */
function documents(rows, columns) {
  const random = new Random(1);
  const [indptr, indices, values] = [[0], [], []];
  for (let row = 0; row < rows; row++) {
    const terms = Array.from({ length: 25 }, () => Math.floor(columns ** random.uniform()) - 1);
    for (const column of Int32Array.from(new Set(terms)).sort()) {
      indices.push(column);
      values.push(Math.log(column + 1.2) * (1 + random.uniform() / 4));
    }
    indptr.push(indices.length);
  }
  return {
    indptr: Int32Array.from(indptr),
    indices: Int32Array.from(indices),
    values: Float64Array.from(values),
    columns,
  };
}

describe("documents with common terms", () => {
  it("are searched approximately, at true distances", async () => {
    const [rows, columns] = [6000, 600];
    const sparse = documents(rows, columns);
    const input = { data: new Float64Array(rows * columns), rows, columns };
    for (let row = 0; row < rows; row++)
      for (let at = sparse.indptr[row]; at < sparse.indptr[row + 1]; at++)
        input.data[row * columns + sparse.indices[at]] = sparse.values[at];
    const exact = await nearestNeighbours(sparse, { neighbours: K });
    const found = await nearestNeighbours(sparse, {
      neighbours: K,
      search: "approximate",
      recall: 0.9,
    });
    expectTrueLists(input, exact, K, true, 397);
    expectTrueLists(input, found, K, false, 397);
    expect(found.search).toBe("approximate");
    expect(recallOf(found, exact)).toBeGreaterThanOrEqual(0.9);
  });

  it("take far less than quadratic work", async () => {
    /** The multiply-adds that the search's passes declare, which follow from the entries that they read. */
    async function workFor(rows) {
      const inner = testEngine(1);
      let total = 0;
      const engine = {
        [OPEN](signal) {
          const work = inner[OPEN](signal);
          const run = work.run.bind(work);
          work.run = (kernel, over, cost, args) => {
            total += (over.rows ?? over) * (cost.cost ?? cost);
            return run(kernel, over, cost, args);
          };
          return work;
        },
      };
      const options = {
        neighbours: K,
        metric: "cosine",
        search: "approximate",
        recall: 0.8,
        engine,
      };
      await nearestNeighbours(documents(rows, rows), options);
      return total;
    }
    // Quadratic work would grow 16 times.
    expect((await workFor(24_000)) / (await workFor(6000))).toBeLessThan(8);
  });
});
