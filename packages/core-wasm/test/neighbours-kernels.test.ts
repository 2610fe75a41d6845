import { describe, expect, it } from "vitest";
import {
  SHORT_LIST,
  cornerWidth,
  tileScratchBytes,
  treeLength,
  treeScratchBytes,
} from "../src/index.js";
import { atEveryTail, expectClose, f64, i32, machine } from "./cases.js";
import { LAYOUTS, numbers, range, squared } from "./machine.js";
import { padded, scramble } from "./scalar.js";

/** Among equally near points any may be chosen, so the indices are checked by their distances. */
function expectNeighbours(point, self, points, indices, distances) {
  const all = points.filter((_, i) => i !== self).map((other) => squared(point, other));
  const least = all.sort((a, b) => a - b).slice(0, indices.length);
  expectClose(distances, least);
  expectClose(
    Array.from(indices, (i) => squared(point, points[i])),
    least,
  );
  expect(new Set([self, ...indices]).size).toBe(indices.length + 1);
}

const rowOf = (table, i, width) => table.subarray(i * width, (i + 1) * width);

describe.each(LAYOUTS)("kernels on rows with %o", (layout) => {
  it("neighbourBatch finds the nearest references over several batches", () =>
    atEveryTail(layout, ({ rows, centres, k, pack, scratchFor, chunk }) => {
      const references = [...rows, ...centres];
      const [count, size] = [Math.min(k, 5), rows.length > 100 ? 100 : k];
      const selves = rows.map((_, i) => (i % 7 === 3 ? -1 : i));
      const indices = machine.dirty(Int32Array, rows.length * count);
      const distances = machine.dirty(Float64Array, rows.length * count);
      for (let firstIndex = 0; firstIndex < references.length; firstIndex += size) {
        const batch = references.slice(firstIndex, firstIndex + size);
        machine.call("neighbourBatch", chunk, {
          references: pack(batch),
          k: batch.length,
          firstIndex,
          selves: i32(selves),
          count,
          indices,
          distances,
          scratch: scratchFor(batch.length),
        });
      }
      rows.forEach((row, i) => {
        const found = rowOf(distances, i, count);
        if (selves[i] < 0) expect(Math.min(...found)).toBe(Infinity);
        else expectNeighbours(row, i, references, rowOf(indices, i, count), found);
      });
    }));

  it("nearestRows gives each query its nearest rows that have a place", () =>
    atEveryTail(layout, ({ rows, centres, k, pack, scratchFor, chunk }) => {
      const count = 3;
      const places = rows.map((_, i) => (i % 4 === 1 ? -1 : i));
      const [indices, distances] = [0, 1].map(() => machine.dirty(Float64Array, k * count));
      const given = { queries: pack(centres), k, places: i32(places), count };
      machine.call("nearestRows", chunk, { ...given, indices, distances, scratch: scratchFor(k) });
      centres.forEach((query, c) => {
        const all = rows.map((row, i) => (places[i] < 0 ? Infinity : squared(row, query)));
        const least = all.toSorted((a, b) => a - b);
        for (let i = 0; i < count; i++) {
          expect(distances[c * count + i]).toBeCloseTo(least[i] ?? Infinity, 9);
          expect(all[indices[c * count + i]] ?? Infinity).toBeCloseTo(least[i] ?? Infinity, 9);
        }
      });
    }));

  it("hashRows gives the scalar hash of the values that are not zero", () =>
    atEveryTail(layout, ({ rows, count, chunk }) => {
      const hashes = machine.dirty(BigUint64Array, count);
      machine.call("hashRows", chunk, { hashes });
      const bits = (x) => new BigUint64Array(Float64Array.of(x).buffer)[0];
      const hash = (row) =>
        row.reduce(
          (total, x, j) => (x ? total + scramble(scramble(bits(x)) + BigInt(j)) : total),
          0n,
        );
      expect([...hashes]).toEqual(rows.map((row) => BigInt.asUintN(64, hash(row))));
    }));
});

it.each(range(SHORT_LIST + 1, SHORT_LIST + 4))(
  "sortNeighbours orders lists of %i from their heaps",
  (count) => {
    const references = numbers(count).rows(150, 2);
    const rows = references.slice(0, 5);
    const chunk = machine.chunk(rows, LAYOUTS[0]);
    const lists = {
      count,
      indices: machine.dirty(Int32Array, 5 * count),
      distances: machine.dirty(Float64Array, 5 * count),
    };
    const scratch = machine.dirty(Uint8Array, tileScratchBytes(150, { columns: 2, sparse: false }));
    machine.call("neighbourBatch", chunk, {
      ...lists,
      references: f64(references),
      k: 150,
      selves: i32(range(0, 4)),
      scratch,
    });
    machine.call("sortNeighbours", chunk, lists);
    rows.forEach((row, i) =>
      expectNeighbours(
        row,
        i,
        references,
        rowOf(lists.indices, i, count),
        rowOf(lists.distances, i, count),
      ),
    );
  },
);

it("buildTree builds the same tree in pieces", () => {
  const [size, columns] = [203, 2];
  const source = f64(Array.from({ length: size }, (_, row) => [Math.sin(row), Math.cos(7 * row)]));
  const build = (...pieces) => {
    const order = i32([...new Array(size).keys()]);
    const nodes = machine.dirty(Float64Array, treeLength(size, columns));
    const scratch = machine.dirty(Float64Array, size * columns);
    const args = { source, sourceWidth: columns, columns, size, order, nodes, scratch };
    for (const piece of pieces)
      machine.call("buildTree", machine.counted(1), { ...args, ...piece });
    return [[...order], [...nodes]];
  };
  const split = (path) => ({ path, splitOnly: 1 });
  expect(build(split(0), { path: 1 }, split(2), { path: 5 }, { path: 6 })).toEqual(build({}));
});

it("buildTree and searchTree find the neighbours that a full scan does", () =>
  atEveryTail(LAYOUTS[0], ({ rows, centres, columns, k }) => {
    const source = [...centres, ...rows, rows[0], rows[0]];
    const listed = [...source.keys()].slice(1);
    const [size, width] = [listed.length, cornerWidth(columns)];
    const [order, nodes] = [i32(listed), machine.dirty(Float64Array, treeLength(size, columns))];
    machine.call("buildTree", machine.counted(1), {
      source: f64(source.map((row) => padded(row, width + 2))),
      sourceWidth: width + 2,
      columns,
      size,
      order,
      nodes,
      scratch: machine.dirty(Float64Array, size * width),
    });
    expect([...order.toSorted()]).toEqual(listed);

    const points = Array.from(order, (i) => source[i]);
    const [start, count] = [size >> 2, Math.min(k, 6)];
    const indices = machine.dirty(Int32Array, (size - start) * count);
    const distances = machine.dirty(Float64Array, (size - start) * count);
    machine.call("searchTree", machine.counted(size - start, start), {
      nodes,
      count,
      indices,
      distances,
      scratch: machine.dirty(Float64Array, treeScratchBytes(columns) / 8),
    });
    points
      .slice(start)
      .forEach((point, i) =>
        expectNeighbours(
          point,
          start + i,
          points,
          rowOf(indices, i, count),
          rowOf(distances, i, count),
        ),
      );
  }));
