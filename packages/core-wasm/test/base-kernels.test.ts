import { describe, expect, it } from "vitest";
import { atEveryCount, atEveryTail, expectClose, f64, i32, machine, zeros } from "./cases.js";
import { LAYOUTS, Machine, largestGap, numbers, range } from "./machine.js";
import { dot } from "./scalar.js";

describe.each(LAYOUTS)("kernels on rows with %o", (layout) => {
  it("inspect finds the largest magnitude, and a bad value in any place", () =>
    atEveryTail(layout, ({ rows, count, columns, random, chunk }) => {
      const report = zeros(3);
      machine.call("inspect", chunk, { report });
      expect(report[0]).toBe(Math.max(...rows.flat().map(Math.abs)));
      const [row, column] = [
        Math.floor(random.next() * count),
        Math.floor(random.next() * columns),
      ];
      rows[row][column] = count % 2 ? NaN : -Infinity;
      machine.call("inspect", machine.chunk(rows, layout), { report });
      expect([...report]).toEqual([rows[row][column], row, column]);
    }));

  it("rescale and normalize equal scalar code", () =>
    atEveryTail(layout, ({ rows, count, chunk }) => {
      const stored = (matrix) => matrix.flat().filter((value) => !layout.sparse || value !== 0);
      machine.call("rescale", chunk, { factor: 4 });
      expect([...chunk.values]).toEqual(stored(rows).map((value) => 4 * value));
      const [nonzero, zeroRows] = [zeros(count), zeros(1)];
      machine.call("normalize", chunk, { nonzero, zeroRows });
      const unit = rows.map((row) => row.map((value) => value / (Math.hypot(...row) || 1)));
      expect(largestGap(chunk.values, stored(unit))).toBeLessThan(layout.single ? 1e-7 : 1e-15);
      expect([...nonzero]).toEqual(rows.map((row) => Number(row.some(Boolean))));
      expect(zeroRows[0]).toBe(nonzero.filter((flag) => flag === 0).length);
    }));

  it("rowNorms gives each row's squared length", () =>
    atEveryTail(layout, ({ rows, count, chunk }) => {
      const out = machine.dirty(Float64Array, count);
      machine.call("rowNorms", chunk, { out });
      expectClose(
        out,
        rows.map((row) => dot(row, row)),
      );
    }));
});

it("fillLabels, renameLabels and divideOwner equal scalar code", () =>
  atEveryCount(({ count, random }) => {
    const chunk = machine.counted(count);
    const draw = (limit) => Array.from({ length: count }, () => random.below(limit));
    const [old, sides, weights, names] = [draw(3), draw(2), draw(2), [7, 5, 6]];

    let labels = i32(old);
    machine.call("fillLabels", chunk, { labels, label: 4 });
    expect([...labels]).toEqual(old.map(() => 4));

    labels = i32(old);
    machine.call("renameLabels", chunk, { labels, names: i32(names), fallback: -1 });
    expect([...labels]).toEqual(old.map((label) => names[label]));
    labels = i32(old);
    machine.call("renameLabels", chunk, {
      labels,
      names: i32(names),
      weights: f64(weights),
      fallback: -1,
    });
    expect([...labels]).toEqual(old.map((label, i) => (weights[i] ? names[label] : -1)));

    const owners = i32(old);
    machine.call("divideOwner", chunk, { owners, owner: 2, sides: i32(sides), heir: 9 });
    expect([...owners]).toEqual(old.map((owner, i) => (owner === 2 && sides[i] ? 9 : owner)));
  }));

it("clear zeroes as many numbers as it is told", () => {
  for (const length of range(0, 9)) {
    const target = f64(range(1, 10));
    machine.kernels.clear(target.byteOffset, length);
    expect([...target]).toEqual(range(1, 10).map((value, i) => (i < length ? 0 : value)));
  }
});

it("addTo adds arrays of every length", () => {
  for (const length of range(0, 9)) {
    const [a, b] = numbers(length).rows(2, length);
    const [target, source] = [a, b].map((values) => machine.put(Float64Array.from(values)));
    machine.kernels.addTo(target.byteOffset, source.byteOffset, length);
    expect([...target]).toEqual(a.map((value, i) => value + b[i]));
  }
});

it("keeps nothing in the shared memory, so that a new thread cannot disturb a running one", () => {
  const fresh = new Machine();
  expect(new Uint8Array(fresh.memory.buffer, 0, fresh.kernels.heapBase()).some(Boolean)).toBe(
    false,
  );
});
