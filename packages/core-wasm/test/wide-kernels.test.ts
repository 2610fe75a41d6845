import { describe, expect, it } from "vitest";
import {
  FRESH,
  SCREEN,
  bestBuild,
  kernelBinary,
  screenCodeWords,
  screenWidth,
  wideScratchBytes,
} from "../src/index.js";
import { Machine, numbers, range, squared } from "./machine.js";

const builds = new Set(["plain", bestBuild()]);
const machines = [...builds].map(
  (build) => new Machine(0, new WebAssembly.Module(kernelBinary(build))),
);
const bottom = machines[0].top;

/** Every tail of the vectors, and widths on both sides of a segment's end. */
const WIDTHS = [...range(1, 18), 33, 383, 384, 385, 800];
const UNIT = 0.25;

/** The rows, their records, and a scratch. A tight clump and a huge row give the screen its hardest cases. */
function setUp(machine, size, columns, single) {
  Object.assign(machine, { top: bottom, guards: [] });
  const random = numbers(31 * size + columns);
  const rows = random.rows(size, columns);
  for (let i = 1; i < size; i += 4)
    rows[i] = rows[1].map((x) => Math.fround(x + random.next() / 1000));
  rows[2] = rows[2].map(() => 2 ** 70);
  rows[3] = rows[3].map((_, j) => (j % 2 ? 5 : -5));
  rows[4] = rows[3].map((x) => -x);
  const chunk = machine.chunk(rows, { single, sparse: false });
  const centre = machine.put(new Float64Array(columns).fill(0.5));
  const records = machine.dirty(Float32Array, size * screenWidth(columns));
  machine.call("encodeScreen", chunk, {
    centre,
    unit: UNIT,
    records,
    scratch: machine.dirty(Float32Array, columns + 15),
  });
  const view = { values: chunk.values, single: Number(single), records, columns, unit: UNIT };
  const ints = (values) => machine.put(Int32Array.from(values));
  const scratch = (words = 0) => machine.dirty(Uint8Array, wideScratchBytes(columns) + 4 * words);
  const lists = (slots, count) => ({
    count,
    indices: machine.dirty(Int32Array, slots * count),
    distances: machine.dirty(Float64Array, slots * count),
  });
  const scan = (queries, cells, starts, members, count, isRough = 0, limits) => {
    const found = lists(queries.length, count);
    machine.call("scanCells", machine.counted(queries.length), {
      ...view,
      queryValues: view.values,
      querySingle: view.single,
      queryRecords: records,
      queries: ints(queries),
      cells: ints(cells),
      starts: ints(starts),
      members: ints(members),
      skipsSelf: 1,
      isRough,
      ...(limits && { limits: machine.put(Float64Array.from(limits)) }),
      ...found,
      scratch: scratch(),
    });
    return found;
  };
  return { rows, view, ints, scratch, lists, scan };
}

/** Slot s must list the nearest of `offered(s)` to row `queries[s]`, at their true distances. */
function expectLists(rows, queries, offered, { count, indices, distances }) {
  const ratios = queries.flatMap((query, slot) => {
    const others = [...new Set(offered(slot))].filter((row) => row !== query);
    const least = others.map((row) => squared(rows[query], rows[row])).sort((a, b) => a - b);
    const found = [...indices.subarray(slot * count, (slot + 1) * count)];
    expect(new Set(found.filter((row) => others.includes(row))).size).toBe(
      Math.min(count, others.length),
    );
    return least
      .slice(0, count)
      .flatMap((distance, i) =>
        [distances[slot * count + i], squared(rows[query], rows[found[i]])].map(
          (own) => (own + 1e-300) / (distance + 1e-300),
        ),
      );
  });
  expect(Math.max(...ratios.map((ratio) => Math.abs(ratio - 1)))).toBeLessThan(1e-12);
}

describe.each([false, true])("with float32: %s", (single) => {
  const machine = machines.at(-1);

  it("encodeScreen bounds each rounding error, and keeps each lane's sums in 16 bits", () => {
    for (const columns of WIDTHS) {
      const { rows, view } = setUp(machine, 9, columns, single);
      rows.forEach((row, i) => {
        const record = view.records.subarray(i * screenWidth(columns));
        if (i === 2) return expect(record[SCREEN.error]).toBe(Infinity);
        const codes = [
          ...new Int8Array(
            record.buffer,
            record.byteOffset + 4 * SCREEN.codes,
            4 * screenCodeWords(columns),
          ),
        ];
        const exact = codes.map((_, j) => (j < columns ? (row[j] - 0.5) * UNIT : 0));
        const forms = [
          [codes, SCREEN.squaredNorm, SCREEN.error],
          [codes.map((code) => 2 * (code >> 1) + 0.5), SCREEN.querySquaredNorm, SCREEN.queryError],
        ];
        for (const [steps, norm, error] of forms) {
          const rounded = steps.map((step) => step * record[SCREEN.scale]);
          const gap = Math.sqrt(squared(rounded, exact));
          expect(record[norm] / rounded.reduce((sum, x) => sum + x * x, 0)).toBeCloseTo(1, 4);
          expect(record[error]).toBeGreaterThanOrEqual(gap);
          expect(record[error]).toBeLessThan(1.01 * gap + 1e-3);
        }
        const lanes = new Array(24).fill(0);
        codes.forEach(
          (code, j) => (lanes[8 * Math.floor(j / 384) + ((j >> 1) & 7)] += code * (code >> 1)),
        );
        expect(Math.max(...lanes)).toBeLessThan(2 ** 15);
      });
    }
  });

  it("scanCells finds the nearest members of each cell", () => {
    for (const [size, columns] of [...WIDTHS.map((columns, i) => [40 + i, columns]), [1100, 20]]) {
      const { rows, scan } = setUp(machine, size, columns, single);
      const [members, starts] = [
        [...range(0, size - 1), 5, 6],
        [0, size, size + 2],
      ];
      const [queries, cells] = [range(0, 36), range(0, 36).map((slot) => Number(slot > 34))];
      const found = scan(queries, cells, starts, members, 1 + (columns % 7));
      expectLists(
        rows,
        queries,
        (slot) => members.slice(starts[cells[slot]], starts[cells[slot] + 1]),
        found,
      );
    }
  });

  it("scanCells lists only the members within each slot's limit", () => {
    const { scan } = setUp(machine, 60, 33, single);
    const cell = [[6, 7, 8], [0, 0, 0], [0, 60], range(0, 59), 5, 0];
    const free = scan(...cell);
    const limits = [0, free.distances[7], 2 * free.distances[14]];
    const limited = scan(...cell, limits);
    const isKept = (at) => free.distances[at] < limits[Math.floor(at / 5)];
    expect([...limited.indices]).toEqual(
      [...free.indices].map((row, at) => (isKept(at) ? row : -1)),
    );
    expect([...limited.distances]).toEqual(
      [...free.distances].map((distance, at) => Math.min(distance, limits[Math.floor(at / 5)])),
    );
  });

  it("scanBlockPairs offers each pair across two blocks to both lists", () => {
    for (const columns of WIDTHS) {
      const [blockRows, size, count] = [48, 49 + (columns % 47), 3];
      const { rows, view, ints, scratch, lists, scan } = setUp(machine, size, columns, single);
      const [members, slots] = [range(0, size - 1), range(0, 2 * blockRows - 1)];
      const old = scan(
        slots.map((slot) => members[slot] ?? -1),
        slots.map((slot) => slot / blockRows),
        [0, blockRows, size],
        members,
        count,
      );
      const found = lists(slots.length, count);
      machine.call("scanBlockPairs", machine.counted(slots.length), {
        ...view,
        members: ints(members),
        size,
        blockRows,
        pairs: ints([0, 1, 0, 1]),
        oldIndices: old.indices,
        oldDistances: old.distances,
        ...found,
        scratch: scratch(),
      });
      expectLists(rows, members, () => members, found);
    }
  });

  /** Each row starts from a cell of three, and is linked to three rows, of which only the last link is old. */
  function descendOnce(machine, columns, count) {
    const [size, degree] = [39, 4];
    const { rows, view, ints, scratch, scan, lists: empty } = setUp(machine, size, columns, single);
    const all = range(0, size - 1);
    const [cells, starts] = [
      all.map((row) => Math.floor(row / 3)),
      range(0, 13).map((cell) => 3 * cell),
    ];
    const lists = scan(all, cells, starts, all, count, 1);
    const linked = (row) => [5, 7, 11].map((step) => (step * row + 1) % size);
    const links = ints(
      all.flatMap((row) => [...linked(row).map((other, i) => other + (i < 2) * FRESH), -1]),
    );
    const found = machine.put(new Float64Array(1));
    const shared = { ...view, queries: ints(all), ...lists };
    machine.call("descend", machine.counted(size), {
      ...shared,
      rows: size,
      links,
      degree,
      cells: ints(cells),
      starts: ints(starts),
      members: ints(all),
      found,
      scratch: scratch(degree * (degree + 1) + count + 2 + 2),
    });
    const rough = [...lists.distances];
    expect(found[0]).toBe(lists.indices.filter((row) => row >= FRESH).length);
    const measure = (picks, kept) => {
      const measured = empty(picks.length, kept);
      machine.call("measureLists", machine.counted(picks.length), {
        ...view,
        queries: ints(picks),
        picks: ints(picks),
        width: count,
        roughIndices: lists.indices,
        roughDistances: lists.distances,
        ...measured,
        scratch: scratch(),
      });
      return measured;
    };
    const offered = (row) => {
      const [a, b, old] = linked(row);
      return [
        ...all.filter((other) => cells[other] === cells[row]),
        a,
        b,
        ...linked(a),
        ...linked(b),
        ...linked(old).slice(0, 2),
      ];
    };
    return { rows, all, offered, measure, rough };
  }

  it("descend follows the paths with a fresh link, and measureLists makes its estimates true", () => {
    for (const columns of WIDTHS) {
      const { rows, all, offered, measure, rough } = descendOnce(machine, columns, 12);
      if (columns > 300)
        expectLists(rows, [9, 6], (slot) => offered([9, 6][slot]), measure([9, 6], 3));
      const lists = measure(all, 12);
      expectLists(rows, all, offered, lists);
      const errors = rough.map((estimate, at) => Math.abs(estimate / lists.distances[at] - 1) || 0);
      expect(Math.max(...errors)).toBeLessThan(columns > 300 ? 0.02 : 0.25);
    }
  });

  it.runIf(builds.size > 1)("both builds estimate the same bits", () => {
    for (const columns of WIDTHS) {
      const [plain, relaxed] = machines.map((each) => descendOnce(each, columns, 5).rough);
      expect(relaxed).toEqual(plain);
    }
  });
});

describe.each(range(1, 9))("with lists of %i", (count) => {
  const machine = new Machine();
  const ints = (values) => machine.put(Int32Array.from(values));
  const SIZE = 13;
  const rowOf = (entry) => entry & ~FRESH;
  const padded = (entries, length = count) => range(0, length - 1).map((i) => entries[i] ?? -1);
  /** Distinct rows below 13, some of them marked. Every third list is not full. */
  const listFor = (row, step) =>
    range(1, count - Number(row % 3 === 0)).map(
      (i) => ((row + i * step) % SIZE) + ((row + i) % 3 ? 0 : FRESH),
    );
  const queries = range(0, SIZE - 1).map((slot) => (5 * slot) % SIZE);
  const slots = range(0, SIZE - 1).map((row) => queries.indexOf(row));
  const own = (row) => listFor(row, row % 2 ? 1 : SIZE - 1);
  const lists = () => ints(queries.flatMap((row) => padded(own(row))));

  it("findOneSided keeps the neighbours that do not list the row in turn", () => {
    const oneSided = machine.dirty(Int32Array, SIZE * count);
    const given = { queries: ints(queries), slots: ints(slots), count, lists: lists() };
    machine.call("findOneSided", machine.counted(SIZE), { ...given, oneSided });
    expect([...oneSided]).toEqual(
      queries.flatMap((row) =>
        padded(own(row).map((entry) => (own(rowOf(entry)).map(rowOf).includes(row) ? -1 : entry))),
      ),
    );
  });

  it.each([0, 1])("joinLinks puts the fresh links first, with allAreFresh %i", (allAreFresh) => {
    const rows = range(0, SIZE);
    const links = machine.dirty(Int32Array, 2 * rows.length * count);
    machine.call("joinLinks", machine.counted(rows.length), {
      slots: ints([...slots, -1]),
      count,
      lists: lists(),
      reverse: ints(rows.flatMap((row) => padded(listFor(row, 4)))),
      allAreFresh,
      links,
    });
    const expected = (row) =>
      [...own(row), ...listFor(row, 4)]
        .map((entry) => entry | (allAreFresh * FRESH))
        .sort((a, b) => (b & FRESH) - (a & FRESH));
    expect([...links]).toEqual(
      rows.flatMap((row) => padded(row < SIZE ? expected(row) : [], 2 * count)),
    );
  });

  it("mergeLists takes each nearer row once, and marks it", () => {
    // A row's distance is its number.
    const table = (all) => {
      const entries = all.flatMap((list) => padded(list));
      const distances = Float64Array.from(entries, (row) => (row < 0 ? Infinity : row));
      return [ints(entries), machine.put(distances)];
    };
    const multiples = (step, length) => range(1, length).map((i) => step * i);
    const mine = [multiples(3, count), multiples(4, count), multiples(9, count - 1)];
    const others = [multiples(5, count - 1), multiples(2, count), multiples(1, count >> 1)];
    const [[indices, distances], [otherIndices, otherDistances]] = [table(mine), table(others)];
    const offers = [[1, 2], [], [0]];
    machine.call("mergeLists", machine.counted(3), {
      starts: ints([0, 2, 2, 3]),
      picks: ints(offers.flat()),
      otherIndices,
      otherDistances,
      count,
      indices,
      distances,
    });
    const expected = mine.flatMap((list, slot) =>
      padded(
        [...new Set([...list, ...offers[slot].flatMap((pick) => others[pick])])]
          .sort((a, b) => a - b)
          .map((row) => (list.includes(row) ? row : row + FRESH)),
      ),
    );
    expect([...indices]).toEqual(expected);
    expect([...distances]).toEqual(expected.map((entry) => (entry < 0 ? Infinity : rowOf(entry))));
  });
});
