import { describe, expect, it } from "vitest";
import { LAYOUTS, Machine, largestGap, numbers, range, squared } from "./machine.js";
import { treeOf } from "./tree.js";

const machine = new Machine();
const f64 = (values) => machine.put(Float64Array.from(values));
const i32 = (values) => machine.put(Int32Array.from(values));
const COUNT = 4;

const listsFor = (queries) => ({
  count: COUNT,
  indices: machine.dirty(Int32Array, queries.length * COUNT),
  distances: machine.dirty(Float64Array, queries.length * COUNT),
});

function expectNearest({ indices, distances }, queries, members, pointAt) {
  const nearest = queries.flatMap((query) =>
    members
      .map((point) => squared(query, point))
      .sort((a, b) => a - b)
      .slice(0, COUNT),
  );
  const listed = Array.from(indices, (index, at) =>
    squared(queries[Math.floor(at / COUNT)], pointAt(index)),
  );
  expect(largestGap(distances, nearest)).toBeLessThan(1e-12);
  expect(largestGap(listed, nearest)).toBeLessThan(1e-12);
}

describe.each(LAYOUTS)("on rows that are %o", (layout) => {
  const cases = range(1, 9).map((columns) => {
    const random = numbers(columns);
    return {
      columns,
      points: random.rows(7 * columns + 3, columns),
      queries: random.rows(11, columns),
    };
  });

  it("queryTree finds the neighbours that a full scan does", () => {
    for (const { columns, points, queries } of cases) {
      const width = columns + (columns % 2);
      const { order, nodes } = treeOf(machine, points, columns);
      const lists = listsFor(queries);
      const scratch = machine.dirty(Float64Array, width + 8);
      machine.call("queryTree", machine.chunk(queries, layout), { nodes, ...lists, scratch });
      expectNearest(lists, queries, points, (position) => points[order[position]]);
    }
  });

  it("queryPostings finds the nearest members", () => {
    for (const { columns, points, queries } of cases) {
      const members = range(2, points.length - 1);
      const posted = range(0, columns - 1).map((j) =>
        members.filter((row) => points[row][j] !== 0),
      );
      const lists = listsFor(queries);
      machine.call("queryPostings", machine.chunk(queries, layout), {
        norms: f64(points.map((point) => point.reduce((total, x) => total + x * x, 0))),
        rows: points.length,
        starts: i32(range(0, columns).map((j) => posted.slice(0, j).flat().length)),
        postedRows: i32(posted.flat()),
        postedValues: f64(posted.flatMap((rows, j) => rows.map((row) => points[row][j]))),
        members: i32(members),
        size: members.length,
        ...lists,
        scratch: machine.dirty(Float64Array, points.length),
      });
      expectNearest(lists, queries, points.slice(2), (row) => points[row]);
    }
  });

  const rows = numbers(1).rows(13, 6);
  const entriesOf = (row) => [...row.entries()].filter(([, x]) => !layout.sparse || x !== 0);

  it("describeStorage gives the float type and each row's length", () => {
    const [lengths, singles] = [machine.dirty(Int32Array, rows.length), f64([0])];
    machine.call("describeStorage", machine.chunk(rows, layout), { lengths, singles });
    machine.call("describeStorage", machine.chunk(rows, layout), { singles });
    expect([...lengths]).toEqual(rows.map((row) => entriesOf(row).length));
    expect(singles[0]).toBe(layout.single ? 2 : 0);
  });

  if (layout.sparse)
    it("listEntries lists the entries of the picked rows", () => {
      const expected = rows
        .filter((_, row) => row % 3)
        .flatMap(entriesOf)
        .flat();
      const entries = machine.dirty(Float64Array, expected.length);
      const picked = i32(rows.map((_, row) => row % 3));
      machine.call("listEntries", machine.chunk(rows, layout), { picked, entries });
      expect([...entries]).toEqual(expected);
    });
});
