import { describe, expect, it } from "vitest";
import { atEveryCount, expectClose, f32, f64, i32, machine } from "./cases.js";
import { range, squared } from "./machine.js";

/** Signed rows with four entries in five at zero, so that many pairs share no column. */
function setUp({ count: extra, random }, single) {
  const [size, columns, count] = [extra + 5, 1 + (extra % 11), 1 + (extra % 4)];
  const rows = random
    .rows(size, columns)
    .map((row) => row.map((x) => (random.next() < 0.3 ? x : 0)));
  const compressed = (lines) => {
    let stored = 0;
    const places = lines.map((line) => [...line.keys()].filter((j) => line[j] !== 0));
    return [
      i32([0, ...places.map(({ length }) => (stored += length))]),
      i32(places),
      lines.flat().filter((x) => x !== 0),
    ];
  };
  const [indptr, columnIndices, values] = compressed(rows);
  const [starts, postedRows, posted] = compressed(rows[0].map((_, j) => rows.map((row) => row[j])));
  const norms = rows.map((row) => row.reduce((sum, x) => sum + x * x, 0));
  const all = range(0, size - 1);
  const args = {
    indptr,
    columnIndices,
    values: (single ? f32 : f64)(values),
    single: Number(single),
    norms: f64(norms),
    queries: i32(all),
    count,
    indices: machine.dirty(Int32Array, size * count),
    distances: machine.dirty(Float64Array, size * count),
  };
  const expectNearest = (offered) => {
    const expected = all.map((i) =>
      offered(i)
        .map((j) => squared(rows[i], rows[j]))
        .sort((a, b) => a - b)
        .slice(0, count),
    );
    expectClose(args.distances, expected);
    expectClose(
      Array.from(args.indices, (j, at) => squared(rows[Math.floor(at / count)], rows[j])),
      expected,
    );
    for (const i of all)
      expect(new Set([i, ...args.indices.subarray(i * count, (i + 1) * count)]).size).toBe(
        count + 1,
      );
  };
  return {
    size,
    columns,
    all,
    norms,
    args,
    index: { starts, postedRows, postedValues: f64(posted) },
    expectNearest,
  };
}

describe.each([false, true])("with float32: %s", (single) => {
  it("scanPostings finds the neighbours that a full scan does", () =>
    atEveryCount((given) => {
      const { size, all, norms, args, index, expectNearest } = setUp(given, single);
      const members = i32(all.toSorted((a, b) => norms[a] - norms[b]));
      machine.call("scanPostings", machine.counted(size), {
        ...args,
        ...index,
        rows: size,
        members,
        size,
        scratch: machine.dirty(Uint8Array, 13 * size + 4),
      });
      expectNearest((i) => all.toSpliced(i, 1));
    }));

  it("measureCandidates keeps the nearest of the candidates", () =>
    atEveryCount((given) => {
      const { size, columns, all, args, expectNearest } = setUp(given, single);
      const offered = (i) => range(1, 5).map((step) => (i + step) % size);
      machine.call("measureCandidates", machine.counted(size), {
        ...args,
        columns,
        width: 5,
        candidates: i32(all.map(offered)),
        scratch: machine.dirty(Float64Array, columns),
      });
      expectNearest(offered);
    }));
});
