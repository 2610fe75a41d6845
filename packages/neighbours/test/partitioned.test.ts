import { testEngine } from "@shoal/conformance";
import { sequence } from "@shoal/data/internal";
import { withWorkspace } from "@shoal/engine/internal";
import { Random, asRows, asSparse, blobs, embeddings, uniform } from "@shoal/generators";
import { describe, expect, it, vi } from "vitest";
import { distinctPoints } from "../src/near-copies.js";
import { distancesInPartitions } from "../src/partitioned/pairs.js";
import { findInPartitions } from "../src/partitioned/search.js";
import { findNeighbours } from "../src/search.js";
import { squaredBetween } from "./plain.js";

const K = 7;

/** Cuts the rows into blocks of this size, as a cluster would. */
function inBlocksOf(work, blockRows) {
  vi.spyOn(work, "blocksOf").mockImplementation(async (rows) => ({
    kind: "parcels",
    rows: rows.rows,
    blockRows,
    groups: [...sequence(Math.ceil(rows.rows / blockRows))],
    valuesOf: (block) =>
      work.constructor.prototype.take.call(
        work,
        rows,
        sequence(Math.min(blockRows, rows.rows - block * blockRows), block * blockRows),
      ),
  }));
}

const onRows = (points, body, options = {}) =>
  withWorkspace(options, undefined, async (work) => body(work, await work.load(points)));

/** The lists, and the cells of each shuffle. */
const search = (points, cellRows, { members, count = K, blockRows = 512, engine, ...settings }) =>
  onRows(
    points,
    async (work, rows) => {
      inBlocksOf(work, blockRows);
      const map = vi.spyOn(work, "map");
      members ??= sequence(rows.rows);
      const found = await findInPartitions(work, rows, members, count, settings, cellRows);
      const shuffles = map.mock.calls.map(([, , { cells }]) => cells).filter(Boolean);
      return { ...found, shuffles };
    },
    { engine },
  );

/** Checks a sample of the lists by plain arithmetic, and gives their recall. */
function recallOf({ data, columns }, { order, count, indices, distances }) {
  let [hits, wanted, worst] = [0, 0, 0];
  for (let node = 0; node < order.length; node += Math.ceil(order.length / 250)) {
    const all = Float64Array.from(order).map((other) =>
      squaredBetween(data, columns, order[node], other),
    );
    const listed = [...indices.subarray(node * count, (node + 1) * count)];
    expect(new Set([node, ...listed]).size).toBe(count + 1);
    listed
      .map((other) => all[other])
      .sort((a, b) => a - b)
      .forEach((own, rank) => {
        for (const stated of [distances[node * count + rank], all[listed[rank]]])
          worst = Math.max(worst, own === stated ? 0 : Math.abs(stated / own - 1));
      });
    const reach = all.toSorted()[count];
    hits += listed.filter((other) => all[other] <= reach).length;
    wanted += count;
  }
  expect(worst).toBeLessThan(1e-12);
  return hits / wanted;
}

function changed(points, change) {
  const { columns } = points;
  const data = Float64Array.from(points.data, (x, at) =>
    change(x, Math.floor(at / columns), at % columns),
  );
  return { ...points, data };
}

const variantsOf = (points) => ({
  "plain rows": points,
  "a pile larger than a cell": changed(points, (x, row, j) => (row < 1200 ? points.data[j] : x)),
  "equal rows": changed(points, () => 3),
  "an outlying row": changed(points, (x, row) => (row === 0 ? 1e30 : x)),
  "rows far from the origin": changed(points, (x) => x + 1e9),
  "float32 in some blocks only": changed(points, (x, row) =>
    row < 700 ? x + 1e-11 : Math.fround(x),
  ),
  "tight clusters far apart": changed(points, (x, row, j) => x + (j === row % 3 ? 1e4 : 0)),
  noise: uniform(points.rows, points.columns),
});

const wide = embeddings(3001, 33).points;
const narrow = blobs({ rows: 3001, centres: { k: 6, columns: 3, spread: 4 } }).points;
const sent = ({ shuffles }) => shuffles.flat().reduce((total, { length }) => total + length, 0);

describe("the search in partitions", () => {
  it.each(Object.entries(variantsOf(wide)))("has its recall on wide %s", async (_, points) => {
    const found = await search(points, 500, { search: "approximate" });
    expect(recallOf(points, found)).toBeGreaterThan(0.96);
    expect(Math.max(...found.shuffles.flat().map(({ length }) => length))).toBeLessThan(501);
  });

  it("sends embeddings to a few cells each, and to more for a higher recall", async () => {
    const usual = await search(wide, 150, { search: "approximate", recall: 0.9 });
    const high = await search(wide, 150, { search: "approximate", recall: 0.995 });
    expect([usual.search, high.search]).toEqual(["approximate", "approximate"]);
    expect(sent(usual)).toBeLessThan(7 * wide.rows);
    expect(sent(high)).toBeGreaterThan(sent(usual));
    expect(recallOf(wide, high)).toBeGreaterThan(0.99);
  });

  it("fills the lists of rows whose cells are tiny", async () => {
    const points = uniform(400, 200);
    const found = await search(points, 32, { search: "approximate", recall: 0.1 });
    expect(found.search).toBe("approximate");
    expect(found.distances.every(Number.isFinite)).toBe(true);
    expect(recallOf(points, found)).toBeGreaterThan(0.1);
  });

  it("is exact on wide rows when asked, in shuffles of a bounded size", async () => {
    const found = await search(wide, 500, { search: "exact" });
    expect([found.search, recallOf(wide, found)]).toEqual(["exact", 1]);
    expect(found.shuffles.length).toBeGreaterThan(1);
    for (const cells of found.shuffles)
      expect(sent({ shuffles: [cells] })).toBeLessThanOrEqual(6 * wide.rows);
  });

  it.each(Object.entries({ ...variantsOf(narrow), "24 columns": uniform(1500, 24) }))(
    "is exact on narrow %s",
    async (_, points) => {
      const found = await search(points, 300, { search: "approximate" });
      expect([found.search, recallOf(points, found)]).toEqual(["exact", 1]);
    },
  );

  it("takes narrow sparse rows, and boxes with fewer rows than a list", async () => {
    const points = uniform(90, 2);
    const found = await search(asSparse(asRows(points)), 2, { count: 20 });
    expect(recallOf(points, found)).toBe(1);
  });

  it.each([
    ["wide", wide],
    ["narrow", narrow],
  ])("keeps to the members of %s rows, with the same bits in any blocks", async (_, points) => {
    const members = sequence(points.rows).filter((row) => row % 5 > 0 && (row < 500 || row > 1100));
    const settings = { members, search: "approximate" };
    const [one, other] = [
      await search(points, 300, { ...settings, engine: testEngine(1) }),
      await search(points, 300, { ...settings, blockRows: 4096 }),
    ];
    expect(one.order).toEqual(members);
    expect(recallOf(points, one)).toBeGreaterThan(0.96);
    expect([other.indices, other.distances]).toEqual([one.indices, one.distances]);
  });

  it("is chosen by what gathering would move", async () => {
    const gathers = (points, bytes) =>
      onRows(points, async (work, rows) => {
        vi.spyOn(work, "bytesToGather").mockReturnValue(bytes);
        const gather = vi.spyOn(work, "gather");
        await findNeighbours(work, rows, sequence(rows.rows), K, {});
        return gather.mock.calls.length > 0;
      });
    const dense = uniform(100, 30);
    const random = new Random(1);
    const sparse = asSparse(asRows(changed(uniform(100, 300), (x) => (random.below(40) ? 0 : x))));
    expect(await gathers(dense, 2 ** 24)).toBe(true);
    expect(await gathers(dense, 2 ** 24 + 1)).toBe(false);
    expect(await gathers(sparse, 2 ** 30)).toBe(true);
  });

  it("measures pairs of rows", async () => {
    const random = new Random(1);
    const ends = Array.from({ length: 500 }, () => random.below(wide.rows));
    const rows = asRows(wide);
    const expected = Array.from({ length: 250 }, (_, pair) =>
      rows[ends[2 * pair]].reduce((sum, x, j) => sum + (x - rows[ends[2 * pair + 1]][j]) ** 2, 0),
    );
    const found = await onRows(wide, (work, loaded) => {
      inBlocksOf(work, 512);
      return distancesInPartitions(work, loaded, ends, 99);
    });
    expect(found).toEqual(expected.map((distance) => expect.closeTo(distance, 12)));
  });

  it("finds piles of near copies", async () => {
    const random = new Random(1);
    const points = changed(
      wide,
      (_, row, j) => wide.data[(row % 200) * 33 + j] + 1e-7 * random.normal(),
    );
    const twins = await onRows(points, async (work, rows) => {
      vi.spyOn(work, "bytesToGather").mockReturnValue(2 ** 30);
      return (await distinctPoints(work, rows, 10, {})).twins;
    });
    expect(twins).toEqual(sequence(points.rows).map((row) => row % 200));
  });
});
