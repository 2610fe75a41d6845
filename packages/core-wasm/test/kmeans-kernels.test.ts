import { describe, expect, it } from "vitest";
import {
  boundWords,
  codeLength,
  packCentroids,
  screenScratchBytes,
  tileScratchBytes,
} from "../src/index.js";
import { LAYOUTS, Machine, largestGap, numbers, range, squared } from "./machine.js";

const machine = new Machine();
const start = machine.top;

/** Runs `test` at every remainder of the columns, rows and centroids by any vector or tile width. */
function atEveryTail(layout, test) {
  const shapes = [
    ...range(1, 18).flatMap((columns) =>
      range(1, 9).map((rows) => [rows, columns, 1 + ((rows + columns) % 10)]),
    ),
    ...range(1, 34).map((k) => [13, 1 + (k % 19), k]),
    ...range(252, 265).map((rows) => [rows, 5, 3]),
    [130, 37, 70],
  ];
  for (const [count, columns, k] of shapes) {
    Object.assign(machine, { top: start, guards: [] });
    const random = numbers(1000 * count + 31 * columns + k);
    const rows = random.rows(count, columns);
    const centres = random.rows(k, columns).map((row) => row.map((value) => value + random.next()));
    const shape = { columns, sparse: layout.sparse };
    const pack = (points) => machine.put(packCentroids(Float64Array.from(points.flat()), shape));
    const weights = machine.put(Float64Array.from(rows, random.next));
    const scratch = machine.dirty(Uint8Array, tileScratchBytes(k, shape));
    test({
      rows,
      centres,
      columns,
      k,
      count,
      random,
      pack,
      weights,
      scratch,
      chunk: machine.chunk(rows, layout),
    });
  }
}

function nearest(rows, centres) {
  return rows.map((row) => {
    const distances = centres.map((centre) => squared(row, centre));
    return distances.indexOf(Math.min(...distances));
  });
}

function totalsOf(rows, centres, labels, weights, sparse) {
  const totals = centres.map((centre) => new Array(centre.length + 3).fill(0));
  rows.forEach((row, i) => {
    const centre = centres[labels[i]];
    const distance = squared(row, centre);
    const terms = [
      1,
      distance,
      Math.sqrt(distance),
      ...row.map((x, j) => (sparse ? x : x - centre[j])),
    ];
    terms.forEach((term, j) => (totals[labels[i]][j] += weights[i] * term));
  });
  return totals.flat();
}

const nudge = (centres, random, size) =>
  centres.map((row) => row.map((x) => x + size * (random.next() - 0.5)));
const zeros = (length) => machine.put(new Float64Array(length));

describe.each(LAYOUTS)("kernels on rows with %o", (layout) => {
  it("distances equal scalar ones", () =>
    atEveryTail(layout, ({ rows, centres, k, count, pack, scratch, chunk }) => {
      const out = machine.dirty(Float64Array, count * k);
      machine.call("distances", chunk, { centroids: pack(centres), k, out, scratch });
      expect(
        largestGap(
          out,
          rows.flatMap((row) => centres.map((centre) => squared(row, centre))),
        ),
      ).toBeLessThan(1e-12);
    }));

  it("assign and sumClusters give the scalar labels and totals, as the centroids move", () =>
    atEveryTail(
      layout,
      ({ rows, centres, columns, k, count, random, pack, weights, scratch, chunk }) => {
        const labels = machine.dirty(Int32Array, count);
        const [upper, lower] = [
          machine.dirty(Float32Array, count),
          machine.dirty(Float32Array, count),
        ];
        let drifts;
        for (const step of [0.05, 2, 0]) {
          const before = [...labels];
          const args = { centroids: pack(centres), k, weights, labels, scratch };
          const [totals, summed, changed] = [
            zeros(k * (columns + 3)),
            zeros(k * (columns + 3)),
            zeros(1),
          ];
          machine.call("assign", chunk, { ...args, upper, lower, drifts, totals, changed });
          expect([...labels]).toEqual(nearest(rows, centres));
          expect(changed[0]).toBe(before.filter((label, i) => label !== labels[i]).length);
          expect(
            largestGap(totals, totalsOf(rows, centres, labels, weights, layout.sparse)),
          ).toBeLessThan(1e-11);
          machine.call("sumClusters", chunk, { ...args, totals: summed });
          expect(summed).toEqual(totals);

          const moved = nudge(centres, random, step);
          const own = moved.map((centre, c) => 1.000001 * Math.sqrt(squared(centre, centres[c])));
          drifts = machine.put(Float32Array.from([...own, ...own.map(() => Math.max(...own))]));
          centres = moved;
        }
      },
    ));

  it("the seeding kernels give the scalar potentials", () =>
    atEveryTail(
      layout,
      ({ rows, centres, k, count, random, pack, weights, scratch, chunk, columns }) => {
        const potentialsFor = (seeds) =>
          rows.map((row, i) => weights[i] * Math.min(...seeds.map((seed) => squared(row, seed))));
        const sum = (values) => values.reduce((a, b) => a + b);
        const [potentials, marks] = [
          machine.dirty(Float32Array, count),
          machine.dirty(Uint8Array, count),
        ];
        const shared = { weights, potentials, marks, scratch, total: zeros(1) };
        machine.call("startPotentials", chunk, { ...shared, seeds: pack(centres), k });
        expect(largestGap(potentials, potentialsFor(centres))).toBeLessThan(1e-6);

        const candidates = random.rows(Math.min(k, 8), columns);
        const remaining = zeros(candidates.length);
        machine.call("tryCandidates", chunk, {
          ...shared,
          candidates: pack(candidates),
          k: candidates.length,
          remaining,
        });
        expect(
          largestGap(
            remaining,
            candidates.map((seed) => sum(potentialsFor([...centres, seed]))),
          ),
        ).toBeLessThan(1e-6);

        const chosen = candidates.length - 1;
        machine.call("acceptCandidate", chunk, {
          ...shared,
          seed: pack([candidates[chosen]]),
          chosen,
        });
        expect(
          largestGap(potentials, potentialsFor([...centres, candidates[chosen]])),
        ).toBeLessThan(1e-6);
        expect(largestGap(shared.total, [remaining[chosen]])).toBeLessThan(1e-6);
      },
    ));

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

  if (layout.sparse) return;
  it.each([0.5, 30, 1e5])(
    "assignScreened gives the scalar labels in a ball of radius %d",
    (radius) =>
      atEveryTail(layout, ({ rows, centres, columns, k, count, random, pack, weights, chunk }) => {
        const ball = machine.put(Float64Array.from([...rows[0].map(() => 0.1), radius]));
        const codes = machine.dirty(Int32Array, count * codeLength(columns));
        machine.call("encodeRows", chunk, { ball, codes });
        const state = {
          labels: machine.dirty(Int32Array, count),
          upper: machine.dirty(Float32Array, count),
          lower: count % 3 ? machine.dirty(Int32Array, count * boundWords(k)) : undefined,
          scratch: machine.dirty(Uint8Array, screenScratchBytes(k, columns)),
        };
        let drifts;
        for (const step of [0.02, 2, 0.2, 0]) {
          const own = machine.chunk(centres, LAYOUTS[0]);
          const centroidCodes = machine.dirty(Int32Array, k * codeLength(columns));
          machine.call("encodeRows", own, { ball, codes: centroidCodes });
          const separations = k % 4 ? machine.dirty(Int32Array, k * boundWords(k)) : undefined;
          if (separations)
            machine.call("gridSeparations", own, {
              ...state,
              codes: centroidCodes,
              k,
              out: separations,
            });
          const totals = zeros(k * (columns + 3));
          const args = {
            centroids: pack(centres),
            centroidCodes,
            k,
            weights,
            ball,
            codes,
            drifts,
            separations,
          };
          machine.call("assignScreened", chunk, { ...state, ...args, totals, changed: zeros(1) });
          expect([...state.labels]).toEqual(nearest(rows, centres));
          expect(largestGap(totals, totalsOf(rows, centres, state.labels, weights))).toBeLessThan(
            1e-11,
          );

          const moved = nudge(centres, random, step);
          drifts = machine.put(
            Float64Array.from(moved, (centre, c) => Math.sqrt(squared(centre, centres[c]))),
          );
          centres = moved;
        }
      }),
  );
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
