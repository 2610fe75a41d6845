import { expectSameBits, testEngine } from "@shoal/conformance";
import { withWorkspace } from "@shoal/engine/internal";
import { Random, asSparse } from "@shoal/generators";
import { describe, expect, it } from "vitest";
import { findNeighbours, sortEdges, spanningTree } from "../src/internal.js";

function squared(a, b) {
  let sum = 0;
  for (let j = 0; j < a.length; j++) sum += (a[j] - b[j]) ** 2;
  return sum;
}

const coresOf = (rows, rank) =>
  Float64Array.from(rows, (a) => Float64Array.from(rows, (b) => squared(a, b)).sort()[rank]);

const lengthIn = (rows, cores) => (a, b) =>
  Math.sqrt(Math.max(squared(rows[a], rows[b]), cores?.[a] ?? 0, cores?.[b] ?? 0));

/** The lengths of a minimum spanning tree, by Prim's method. All such trees have the same. */
function primLengths(members, length) {
  const open = members.slice(1).map((row) => ({ row, reach: length(members[0], row) }));
  const lengths = [];
  while (open.length > 0) {
    const next = open.reduce((best, one) => (one.reach < best.reach ? one : best));
    open.splice(open.indexOf(next), 1);
    lengths.push(next.reach);
    for (const one of open) one.reach = Math.min(one.reach, length(next.row, one.row));
  }
  return lengths.sort((a, b) => a - b);
}

function expectSortedTree({ sources, targets, lengths }, members, length) {
  expect(lengths).toHaveLength(members.length - 1);
  const parents = new Map(members.map((row) => [row, row]));
  const find = (row) => (parents.get(row) === row ? row : find(parents.get(row)));
  const faults = [...lengths.keys()].filter((i) => {
    const [a, b] = [find(sources[i]), find(targets[i])];
    parents.set(Math.max(a, b), Math.min(a, b));
    const step =
      lengths[i] - lengths[i - 1] || sources[i] - sources[i - 1] || targets[i] - targets[i - 1];
    const gap = Math.abs(lengths[i] - length(sources[i], targets[i]));
    return !(a !== b && sources[i] < targets[i] && gap < 1e-9 && (i === 0 || step > 0));
  });
  expect(faults).toEqual([]);
}

function expectMinimal(tree, rows, cores, members = [...rows.keys()]) {
  const length = lengthIn(rows, cores);
  expectSortedTree(tree, members, length);
  const gaps = primLengths(members, length).map((x, i) => Math.abs(x - tree.lengths[i]));
  expect(Math.max(0, ...gaps)).toBeLessThan(1e-9);
  expect(tree.search).toBe("exact");
}

const span = (points, options = {}, engine = undefined) =>
  withWorkspace({ engine }, points, async (work) => {
    const rows = await work.load(points);
    const all = Int32Array.from({ length: rows.rows }, (_, row) => row);
    const neighbours =
      options.listed && (await findNeighbours(work, rows, all, options.listed, options));
    return spanningTree(work, rows, { ...options, neighbours });
  });

function clumps(size, columns, groups, seed, round = (x) => x) {
  const random = new Random(seed);
  const draw = (spread) => Array.from({ length: columns }, () => spread * random.normal());
  const centres = Array.from({ length: groups }, () => draw(8));
  return Array.from({ length: size }, (_, row) =>
    draw(0.3 + (row % groups) / groups).map((x, j) => round(x + centres[row % groups][j])),
  );
}

describe.each([
  [1, "dense"],
  [2, "dense"],
  [3, "sparse"],
  [9, "dense"],
  [30, "dense"],
  [30, "sparse"],
])("in %i %s columns", (columns, form) => {
  const shaped = (rows) => (form === "sparse" ? asSparse(rows) : rows);

  it.each([1, 2, 3, 17, 330])("%i rows get a minimal tree, with or without cores", async (size) => {
    for (const groups of [1, 4, 15]) {
      const rows = clumps(size, columns, groups, size + groups);
      expectMinimal(await span(shaped(rows)), rows);
      const squaredCores = coresOf(rows, Math.min(size - 1, groups === 4 ? 40 : 4));
      expectMinimal(await span(shaped(rows), { squaredCores }), rows, squaredCores);
    }
  });

  it("ties, repeated rows, given lists and a subset of the rows keep it minimal", async () => {
    const some = clumps(150, columns, 5, 1, Math.round);
    const rows = [...some, ...some.slice(0, 60), ...Array(40).fill(some[3])];
    const squaredCores = coresOf(rows, 5);
    for (const listed of [undefined, 1, 7]) {
      expectMinimal(await span(shaped(rows), { listed }), rows);
      expectMinimal(await span(shaped(rows), { listed, squaredCores }), rows, squaredCores);
    }
    const members = [...rows.keys()].filter((row) => row % 4 !== 3);
    const tree = await span(shaped(rows), { members: Int32Array.from(members) });
    expectMinimal(tree, rows, undefined, members);
  });
});

it("spans rows that are too wide for the screen", async () => {
  const narrow = clumps(40, 2, 2, 1);
  const data = new Float32Array(40 * 33_000);
  narrow.forEach((row, i) => data.set(row, i * 33_000));
  const rows = narrow.map((row) => row.map(Math.fround));
  expectMinimal(await span({ data, rows: 40, columns: 33_000 }, { listed: 2 }), rows);
});

it.each([6, 200])("joins the %i components of an approximate graph", async (groups) => {
  const rows = clumps(1000, 26, groups, 2);
  const tree = await withWorkspace({}, rows, async (work) => {
    const loaded = await work.load(rows);
    const lists = await findNeighbours(work, loaded, Int32Array.from(rows.keys()), 4, {});
    return spanningTree(work, loaded, { neighbours: { ...lists, search: "approximate" } });
  });
  expect(tree.search).toBe("approximate");
  expectSortedTree(tree, [...rows.keys()], lengthIn(rows));
  const total = (lengths) => lengths.slice(1 - groups).reduce((sum, x) => sum + x);
  expect(total(tree.lengths) / total(primLengths([...rows.keys()], lengthIn(rows)))).toBeLessThan(
    1.05,
  );
});

it("gives the same tree of a grid's many at any thread count", async () => {
  const rows = clumps(30_000, 3, 12, 3, (x) => Math.round(8 * x));
  expectSameBits(await span(rows, {}, testEngine(3)), await span(rows, {}, testEngine(1)));
});

it.each([3, 1e9])("sorts edges that have up to %i different lengths", async (kinds) => {
  const random = new Random(1);
  const given = Array.from({ length: 3000 }, () => [kinds, 5000, 5000].map((n) => random.below(n)));
  const columnsOf = (edges) => ({
    lengths: Float64Array.from(edges, ([length]) => length / 7),
    sources: Int32Array.from(edges, (edge) => edge[1]),
    targets: Int32Array.from(edges, (edge) => edge[2]),
  });
  const sorted = given.toSorted((a, b) => a[0] - b[0] || a[1] - b[1] || a[2] - b[2]);
  expect(await sortEdges(columnsOf(given), 5000)).toEqual(columnsOf(sorted));
});
