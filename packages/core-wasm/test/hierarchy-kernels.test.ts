import { expect, it } from "vitest";
import { CHAIN_LIST, LINKAGE, PAIR_FORM, tiledAt } from "../src/index.js";
import { atEveryCount, expectClose, f32, f64, i32, machine, zeros } from "./cases.js";
import { squared } from "./machine.js";
import { sum } from "./scalar.js";

const FORMS = {
  squared: (square) => square,
  plain: Math.sqrt,
  halfAngle: (square) => Math.asin(Math.min(1, Math.sqrt(square) / 2)),
};

function tilesOf(rows) {
  const columns = rows[0].length;
  const tiles = zeros(8 * Math.ceil(rows.length / 8) * columns);
  rows.forEach((row, i) => row.forEach((x, j) => (tiles[tiledAt(i, j, columns)] = x)));
  return tiles;
}

const pairsOf = (rows, form) =>
  rows.map((row, i) =>
    Array.from({ length: rows.length >> 1 }, (_, gap) =>
      form(squared(row, rows[(i + 1 + gap) % rows.length])),
    ),
  );

it.each(Object.keys(FORMS))("the pair kernels give %s distances", (name) =>
  atEveryCount(({ count, random }) => {
    const [size, columns] = [count + 1, 1 + ((5 * count) % 37)];
    const all = random.rows(size + 1, columns).map((row) => row.map((x) => x / 16));
    const rows = all.slice(1);
    const start = count >> 2;
    const expected = pairsOf(rows, FORMS[name]).slice(start);
    const chunk = machine.counted(size - start, start);
    const shared = () => ({
      size,
      columns,
      form: PAIR_FORM[name],
      distances: machine.dirty(Float64Array, (size - start) * (size >> 1)),
    });

    const dense = { ...shared(), tiles: tilesOf(rows), scratch: machine.dirty(Float64Array, 8) };
    machine.call("densePairDistances", chunk, dense);
    expectClose(dense.distances, expected);

    const stored = all.map((row) => [...row.keys()].filter((j) => row[j] !== 0));
    let total = 0;
    const sparse = {
      ...shared(),
      indptr: i32([0, ...stored.map(({ length }) => (total += length))]),
      indices: i32(stored),
      values: (count % 2 ? f32 : f64)(all.flat().filter((x) => x !== 0)),
      single: count % 2,
      members: i32(rows.map((_, i) => i + 1)),
      scratch: machine.dirty(Float64Array, columns),
    };
    machine.call("sparsePairDistances", chunk, sparse);
    expectClose(sparse.distances, expected, 1e-9);
  }),
);

/** Costs between clusters of rows, in which a member stands as often as its weight says. */
const COSTS = {
  ward(a, b) {
    const [p, q] = [a, b].map((own) =>
      own[0].map((_, j) => sum(own.map((x) => x[j])) / own.length),
    );
    return (squared(p, q) * a.length * b.length) / (a.length + b.length);
  },
  average: (a, b) => sum(a.flatMap((x) => b.map((y) => squared(x, y)))) / a.length / b.length,
  complete: (a, b) => Math.max(...a.flatMap((x) => b.map((y) => squared(x, y)))),
};

it.each(Object.keys(COSTS))(
  "followChain merges mutually nearest clusters under %s linkage",
  (name) =>
    atEveryCount(({ count, random }) => {
      const [size, columns] = [Math.min(count, 25) + 1, 1 + ((5 * count) % 19)];
      const rows = random.rows(size, columns).map((row) => row.map((x) => x + random.next()));
      const clusters = new Map(rows.map((row, i) => [i, new Array(1 + random.below(2)).fill(row)]));
      const args = {
        linkage: LINKAGE[name],
        size,
        columns,
        values: name === "ward" ? tilesOf(rows) : f64(pairsOf(rows, FORMS.squared)),
        weights: zeros(8 * Math.ceil(size / 8)),
        state: i32(new Array(CHAIN_LIST.count * size).fill(0)),
        costs: machine.dirty(Float64Array, size - 1),
        searches: 7,
        reached: zeros(2),
        scratch: machine.dirty(Float64Array, 8),
      };
      args.weights.set([...clusters.values()].map(({ length }) => length));
      for (const list of ["clusters", "slots"])
        args.state.set([...rows.keys()], CHAIN_LIST[list] * size);
      for (let searches = 0; searches < 3 * size; searches += args.searches) {
        const [merged, length] = args.reached;
        machine.call("followChain", machine.counted(size), { ...args, merged, length });
      }
      expect(args.reached[0]).toBe(size - 1);

      const cost = COSTS[name];
      args.costs.forEach((found, i) => {
        const [kept, absorbed] = ["kept", "absorbed"].map(
          (list) => args.state[CHAIN_LIST[list] * size + i],
        );
        const [a, b] = [clusters.get(kept), clusters.get(absorbed)];
        const nearest = (own) =>
          Math.min(
            ...[...clusters.values()].map((other) => (other === own ? Infinity : cost(own, other))),
          );
        expectClose([found, found, found], [cost(a, b), nearest(a), nearest(b)]);
        clusters.set(kept, [...a, ...b]).delete(absorbed);
      });
    }),
);
