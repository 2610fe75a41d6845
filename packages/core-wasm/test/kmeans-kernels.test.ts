import { describe, expect, it } from "vitest";
import { boundCount, boundWords, codeLength, screenScratchBytes } from "../src/index.js";
import { atEveryTail, expectClose, f64, i32, machine, zeros } from "./cases.js";
import { LAYOUTS, largestGap, squared } from "./machine.js";
import { dot, nearest, totalsOf } from "./scalar.js";

const nudge = (centres, random, size) =>
  centres.map((row) => row.map((x) => x + size * (random.next() - 0.5)));

describe.each(LAYOUTS)("kernels on rows with %o", (layout) => {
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
          machine.dirty(Float64Array, count),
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

  it("assignHalves gives each sampled row to the nearer half of its own cluster", () =>
    atEveryTail(layout, ({ rows, centres, columns, k, random, pack, weights, scratch, chunk }) => {
      const halves = centres.flatMap((centre) => nudge([centre, centre], random, 1));
      const labels = rows.map(() => random.below(k));
      const expected = labels.map(
        (c, i) => 2 * c + nearest([rows[i]], halves.slice(2 * c, 2 * c + 2))[0],
      );
      for (const shares of [undefined, centres.map((_, c) => c % 2)]) {
        const [sides, totals] = [i32(rows.map(() => -1)), zeros(2 * k * (columns + 3))];
        const args = { halves: pack(halves), k, labels: i32(labels), weights, scratch };
        machine.call("assignHalves", chunk, {
          ...args,
          shares: shares && f64(shares),
          sides,
          totals,
        });
        const taken = labels.map((c) => shares?.[c] ?? 1);
        expect([...sides]).toEqual(expected.map((side, i) => (taken[i] ? side : -1)));
        const counted = taken.map((share, i) => share * weights[i]);
        expectClose(totals, [...totalsOf(rows, halves, expected, counted, layout.sparse)], 1e-10);
      }

      const [leads, totals] = [zeros(rows.length), zeros(2 * k * (columns + 3))];
      const args = {
        halves: pack(halves),
        k,
        labels: i32(labels),
        weights,
        scratch,
        totals,
        leads,
      };
      const leadScales = f64(centres.map((_, c) => c + 1));
      machine.call("assignHalves", chunk, { ...args, leadScales, sides: i32(labels) });
      const gaps = labels.map(
        (c, i) => squared(rows[i], halves[2 * c]) - squared(rows[i], halves[2 * c + 1]),
      );
      expectClose(
        leads,
        gaps.map((gap, i) => Math.abs(gap) * (labels[i] + 1) * weights[i]),
        1e-10,
      );
      expectClose(totals, [...totalsOf(rows, halves, expected, leads, layout.sparse)], 1e-10);
    }));

  it("countBelow counts the small values that are not 0", () =>
    atEveryTail(layout, ({ rows, count, chunk }) => {
      const [limits, below, singles] = [[0.1, 0.4, 9], zeros(3), zeros(1)];
      machine.call("countBelow", chunk, { limits: f64(limits), count: 3, below, singles });
      expect([...below]).toEqual(
        limits.map((limit) => rows.flat().filter((x) => x !== 0 && Math.abs(x) < limit).length),
      );
      expect(singles[0]).toBe(layout.single ? count : 0);
    }));

  it("assign keeps to one owner's rows, and can total just the moves", () =>
    atEveryTail(layout, ({ rows, centres, columns, k, random, pack, weights, scratch, chunk }) => {
      const owners = i32(rows.map(() => random.below(2)));
      const before = rows.map(() => random.below(k));
      const [labels, totals] = [i32(before), zeros(k * (columns + 3))];
      const args = { centroids: pack(centres), k, weights, labels, totals, scratch };
      machine.call("assign", chunk, { ...args, owners, owner: 1, movesOnly: 1, changed: zeros(1) });
      const after = nearest(rows, centres).map((label, i) => (owners[i] ? label : before[i]));
      expect([...labels]).toEqual(after);
      const [old, now] = [before, after].map((own) =>
        totalsOf(rows, centres, own, weights, layout.sparse),
      );
      expectClose(
        totals,
        now.map((total, at) => total - old[at]),
        1e-10,
      );
    }));

  it("separations are tight lower bounds on the distance to the nearest other centroid", () =>
    atEveryTail(layout, ({ centres, k, pack, scratch }) => {
      const points = centres.map((centre) => centre.map(Math.fround));
      const start = k >> 2;
      const out = machine.dirty(Float32Array, k - start);
      const chunk = machine.chunk(points.slice(start), layout, start);
      machine.call("separations", chunk, { centroids: pack(points), k, out, scratch });
      out.forEach((bound, i) => {
        const others = points.filter((_, c) => c !== start + i);
        const distances = others.map((other) => Math.sqrt(squared(points[start + i], other)));
        // A bound stays finite, so that a centroid's drift can lower it.
        const least = Math.min(...distances, 2 ** 128);
        expect(bound <= least && bound >= least * (1 - 1e-6)).toBe(true);
      });
    }));

  if (layout.sparse) return;
  it("encodeRows rounds rows to the grid, and gridSeparations bounds their distances on it", () =>
    atEveryTail(layout, ({ rows, count, columns, chunk }) => {
      if (count > 40) return;
      const [radius, length] = [6, codeLength(columns)];
      const codes = machine.dirty(Int32Array, count * length);
      machine.call("encodeRows", chunk, { ball: f64([...rows[0].map(() => 0.1), radius]), codes });
      const grid = rows.map((row) => {
        const offsets = row.map((x) => x - 0.1);
        const reach = Math.max(radius, Math.hypot(...offsets));
        return offsets.map((x) => Math.round((22000 * x) / reach));
      });
      grid.forEach((steps, i) => {
        const code = codes.subarray(i * length, (i + 1) * length);
        const stored = new Int16Array(code.buffer, code.byteOffset, 2 * (length - 4));
        expectClose(
          stored,
          Array.from(stored, (_, j) => steps[j] ?? 0),
          0,
        );
        expect([...code.subarray(-4)]).toEqual(new Array(4).fill(dot(steps, steps)));
      });

      const width = boundCount(count);
      const out = machine.dirty(Uint16Array, count * width);
      const scratch = machine.dirty(Uint8Array, screenScratchBytes(count, columns));
      machine.call("gridSeparations", chunk, { codes, k: count, out, scratch });
      const slack = Math.ceil(Math.sqrt(columns)) + 2;
      const errors = Array.from(out, (bound, at) => {
        const [i, c] = [Math.floor(at / width), at % width];
        if (c === i || c >= count) return bound - 65535;
        return bound - Math.max(0, Math.sqrt(squared(grid[i], grid[c])) - slack);
      });
      expect(Math.max(...errors.map(Math.abs))).toBeLessThan(0.51);
    }));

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

it("cheapestMerges gives each mean's partner of least Ward cost", () =>
  atEveryTail({ sparse: false, single: false }, ({ centres, k, random }) => {
    const sizes = centres.map(() => 1 + random.below(50));
    const start = k >> 2;
    const out = machine.dirty(Float64Array, 2 * (k - start));
    const chunk = machine.chunk(centres.slice(start), { sparse: false, single: false }, start);
    machine.call("cheapestMerges", chunk, { means: f64(centres), sizes: f64(sizes), k, out });
    const expected = centres.map((own, a) => {
      const costs = centres.map((other, b) =>
        a === b ? Infinity : squared(own, other) / (1 / sizes[a] + 1 / sizes[b]),
      );
      return [Math.min(...costs), costs.indexOf(Math.min(...costs))];
    });
    expectClose(out, expected.slice(start));
  }));
