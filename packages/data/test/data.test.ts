import fc from "fast-check";
import { describe, expect, it } from "vitest";
import * as data from "../src/internal.js";

fc.configureGlobal({ seed: 1, numRuns: 100 });
const failure = (code, message) =>
  expect.objectContaining({ code, message: expect.stringMatching(message) });

describe("Random", () => {
  it("has uniform and normal moments", () => {
    const random = new data.Random(1);
    const mean = (draw) => Array.from({ length: 1e5 }, draw).reduce((a, b) => a + b) / 1e5;
    expect(mean(() => random.uniform())).toBeCloseTo(0.5, 2);
    expect(mean(() => random.uniform() ** 2)).toBeCloseTo(1 / 3, 2);
    expect(mean(() => random.normal(1, 2))).toBeCloseTo(1, 1);
    expect(mean(() => random.normal() ** 2)).toBeCloseTo(1, 1);
  });

  it("gives each seed and stream its own sequence", () => {
    const keys = [[0], [1], [-1], [2 ** 32], [0, 0], [0, 1], [1, 0]];
    expect(new Set(keys.map((key) => new data.Random(...key).uniform())).size).toBe(keys.length);
  });

  it("samples without repeats", () => {
    expect([...new data.Random(1).sample(9, 9)]).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8]);
  });
});

describe("CSR input", () => {
  const csr = (indptr, indices) => ({
    indptr: Int32Array.from(indptr),
    indices: Int32Array.from(indices),
    values: Float64Array.from(indices, (_, i) => i + 1),
    columns: 4,
  });
  it("may have unsorted columns", () => {
    expect([...data.flatten(csr([0, 2], [3, 1]), "x").data]).toEqual([0, 2, 0, 1]);
  });
  it.each([
    [[0, 2], [1, 4], /row 0 has column 4, but there are 4/],
    [[0, 3], [2, 0, 2], /row 0 has column 2 twice/],
    [[0, 2, 1, 2], [0, 1], /from 2 to 1 at row 1/],
    [[0, 1], [0, 1], /indptr runs from 0 to 1/],
  ])("refuses indptr %j with indices %j", (indptr, indices, message) => {
    expect(() => data.flatten(csr(indptr, indices), "x")).toThrow(
      failure("INVALID_INPUT", message),
    );
  });
});

describe("IdIndex", () => {
  const id = fc.oneof(
    fc.integer({ min: -9, max: 9 }),
    fc.constantFrom("1", "__proto__", "", -0, 0.5),
    fc.string(),
  );
  it("numbers ids as a Map would", () =>
    fc.assert(
      fc.property(fc.array(id, { maxLength: 200 }), (ids) => {
        const [index, map] = [new data.IdIndex(), new Map()];
        for (const next of ids) {
          expect(index.find(next)).toBe(map.get(next) ?? -1);
          if (!map.has(next)) map.set(next, map.size);
          expect(index.add(next)).toBe(map.get(next));
        }
      }),
    ));

  it("refuses repeats, other types and the wrong count", async () => {
    await expect(data.IdIndex.of([1, "1", 1], 3)).rejects.toThrow(
      /rows 0 and 2 have the same id, 1/,
    );
    await expect(data.IdIndex.of([1, NaN], 2)).rejects.toThrow(/row 1 is NaN/);
    await expect(data.IdIndex.of([1], 2)).rejects.toThrow(/1 ids for 2 rows/);
  });
});

describe("loadGraph", () => {
  const node = fc.integer({ min: 0, max: 6 });
  it("equals a dense matrix, with repeats added up and rows sorted", () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.tuple(node, node, fc.integer({ min: 0, max: 3 })), { maxLength: 40 }),
        async (edges) => {
          const nodes = [0, 1, 2, 3, 4, 5, 6];
          const dense = nodes.map(() => nodes.map(() => 0));
          for (const [a, b, weight] of edges) dense[b][a] = dense[a][b] += weight;
          for (const graph of [{ edges: edges.values(), nodes }, { similarity: dense }]) {
            const { adjacency } = await data.loadGraph(graph);
            expect([...adjacency.values]).toEqual(dense.flat().filter(Boolean));
            expect(nodes.map((a) => nodes.map((b) => data.entryAt(adjacency, a, b)))).toEqual(
              dense,
            );
          }
        },
      ),
    ));

  it.each([
    [{ edges: [["a", "b", -1]] }, /edge 0 .* has weight -1/],
    [{ edges: [["a"]] }, /edge 0 is an array of length 1/],
    [{ edges: [["a", null]] }, /id null/],
    [{ edges: [] }, /no nodes/],
    [{ similarity: [[0, 1]] }, /square.*1 rows and 2 columns/],
    [
      {
        similarity: [
          [0, 1],
          [0, 0],
        ],
      },
      /symmetric.*row 0, column 1 is 1 and row 1, column 0 is 0/,
    ],
  ])("refuses %j", async (graph, message) => {
    await expect(data.loadGraph(graph)).rejects.toThrow(failure("INVALID_INPUT", message));
  });
});

describe("saved state", () => {
  const format = { model: "sample", version: 2 };
  const state = {
    name: "é\ud800",
    nested: [{ a: Float64Array.of(-0, NaN, 1e-320) }],
    b: Uint8Array.of(1),
    c: Int32Array.of(-1),
  };
  const load = (bytes, as = format) => data.loadState(as, bytes, (loaded) => loaded);

  it("round-trips, with or without a host's notes", async () => {
    const bytes = await data.saveState(format, state);
    expect(load(bytes)).toEqual(state);
    const noted = await data.withNotes(bytes, { scale: true });
    expect([load(noted), data.notesOf(noted)]).toEqual([state, { scale: true }]);
  });

  it("notices every changed byte and every cut", async () => {
    const bytes = await data.saveState(format, state);
    for (let at = 0; at < bytes.length; at++) {
      expect(() => load(bytes.with(at, bytes[at] ^ 16))).toThrow(data.ShoalError);
      expect(() => load(bytes.subarray(0, at))).toThrow(data.ShoalError);
    }
  });

  it("refuses another kind of model and a newer version", async () => {
    const bytes = await data.saveState(format, state);
    expect(() => load(bytes, { ...format, model: "other" })).toThrow(
      failure("INVALID_STATE", /"sample", not "other"/),
    );
    expect(() => load(bytes, { ...format, version: 1 })).toThrow(
      failure("UNSUPPORTED_VERSION", /version 2/),
    );
  });
});

it("paced work lets the event loop turn, however many callers there are", async () => {
  let turns = 0;
  const timer = setInterval(() => turns++, 0);
  const seen = new Set();
  const busy = () => {
    for (const end = performance.now() + 5; performance.now() < end;);
    seen.add(turns);
  };
  await Promise.all(Array.from({ length: 5 }, () => data.inSlices(6, 1e9, undefined, busy)));
  clearInterval(timer);
  expect(seen.size).toBeGreaterThanOrEqual(24);
});
