import { expect, it } from "vitest";
import { leafCount, outsideScratchBytes } from "../src/index.js";
import { Machine, largestGap, numbers, range, squared } from "./machine.js";
import { treeOf } from "./tree.js";

const machine = new Machine();
const f64 = (values) => machine.put(Float64Array.from(values));
const i32 = (values) => machine.put(Int32Array.from(values));

function forestOf(points, random) {
  const components = points.map((point, i) => (i === 0 ? 2 : Number(point[0] > 1)));
  const cores = points.map(() => 4 * random.next());
  const length = (a, b) =>
    components[a] === components[b]
      ? Infinity
      : Math.max(squared(points[a], points[b]), cores[a], cores[b]);
  const shortest = points.map((_, a) => Math.min(...points.map((_, b) => length(a, b))));
  return { given: { components: i32(components), cores: f64(cores) }, length, shortest };
}

it.each(range(1, 9))(
  "searchOutside finds each component's shortest edge in %i columns",
  (columns) => {
    const random = numbers(columns);
    const size = 13 * columns + 3;
    const source = random.rows(size, columns);
    const { order, nodes } = treeOf(machine, source, columns);
    const { given, length, shortest } = forestOf(
      Array.from(order, (row) => source[row]),
      random,
    );
    const tree = {
      nodes,
      ...given,
      nodeComponents: machine.dirty(Int32Array, 2 * leafCount(size)),
      nodeCores: machine.dirty(Float64Array, 2 * leafCount(size)),
    };
    machine.call("labelTree", machine.counted(1), tree);
    const [targets, floors] = [machine.dirty(Int32Array, size), f64(source.map(() => 0))];
    machine.call("searchOutside", machine.counted(size), {
      ...tree,
      bounds: f64([Infinity, Infinity, Infinity]),
      queries: i32(source.keys()),
      targets,
      floors,
      scratch: machine.dirty(Uint8Array, outsideScratchBytes(columns)),
    });
    const found = [Infinity, Infinity, Infinity];
    targets.forEach((target, query) => {
      const component = given.components[query];
      if (target >= 0)
        expect([floors[query], length(query, target)]).toEqual([shortest[query], shortest[query]]);
      if (target >= 0) found[component] = floors[query];
      expect(floors[query]).toBeLessThanOrEqual(shortest[query] * (1 + 1e-12));
      expect(found[component]).toBeLessThanOrEqual(shortest[query]);
    });
  },
);

it.each([0, 1])("scanOutside finds each query's shortest edge, with single = %i", (single) => {
  for (const columns of range(1, 9)) {
    const random = numbers(columns);
    const rows = random.rows(5 * columns + 3, columns);
    const order = range(1, rows.length - 1).reverse();
    const { given, length, shortest } = forestOf(
      order.map((row) => rows[row]),
      random,
    );
    const stored = rows.map((row) => [...row.keys()].filter((j) => row[j] !== 0));
    const posted = range(0, columns - 1).map((j) => order.filter((row) => rows[row][j] !== 0));
    const startsOf = (lists) =>
      i32(range(0, lists.length).map((i) => lists.slice(0, i).flat().length));
    const size = order.length;
    const [targets, floors] = [machine.dirty(Int32Array, size), machine.dirty(Float64Array, size)];
    machine.call("scanOutside", machine.counted(size), {
      indptr: startsOf(stored),
      columnIndices: i32(stored.flat()),
      values: machine.put((single ? Float32Array : Float64Array).from(rows.flat().filter(Boolean))),
      single,
      norms: f64(rows.map((row) => row.reduce((sum, x) => sum + x * x, 0))),
      rows: rows.length,
      starts: startsOf(posted),
      postedRows: i32(posted.flat()),
      postedValues: f64(posted.flatMap((list, j) => list.map((row) => rows[row][j]))),
      order: i32(order),
      size,
      ...given,
      queries: i32(order.keys()),
      targets,
      floors,
      scratch: machine.dirty(Float64Array, rows.length),
    });
    expect(largestGap(floors, shortest)).toBeLessThan(1e-12);
    expect(
      largestGap(
        Array.from(targets, (target, query) => length(query, target)),
        shortest,
      ),
    ).toBeLessThan(1e-12);
  }
});
