import { describe, expect, it } from "vitest";
import {
  GRID_PANEL,
  boundCount,
  boundWords,
  candidateScratchBytes,
  codeLength,
  gridSieveBytes,
  panelLength,
  screenedScratchBytes,
} from "../src/index.js";
import { atEveryTail, expectClose, f64, i32, machine, zeros } from "./cases.js";
import { LAYOUTS, largestGap, squared } from "./machine.js";
import { dot, nearest, totalsOf } from "./scalar.js";

const sum = (values) => values.reduce((a, b) => a + b);
const nudge = (centres, random, size) =>
  centres.map((row) => row.map((x) => x + size * (random.next() - 0.5)));

/** The rows on the grid of a ball near the origin. */
function onGrid({ chunk, count, columns }, radius) {
  const grid = {
    ball: f64([...new Array(columns).fill(0.1), radius]),
    codes: machine.dirty(Int32Array, count * codeLength(columns)),
    norms: machine.dirty(Int32Array, count),
  };
  machine.call("encodeRows", chunk, grid);
  return grid;
}

function centroidsOnGrid(centres, ball) {
  const [k, columns] = [centres.length, centres[0].length];
  const centroids = f64(centres);
  const codes = machine.dirty(Int32Array, k * codeLength(columns));
  const norms = machine.dirty(Int32Array, k);
  const room = GRID_PANEL * Math.ceil(k / GRID_PANEL);
  const panels = machine.dirty(Int32Array, room * panelLength(columns));
  const args = { centroids, columns, ball, codes, norms, panels };
  machine.call("encodeCentroids", machine.counted(k), args);
  return { centroids, centroidCodes: codes, centroidNorms: norms, panels, k };
}

function separationsOf({ centroidCodes, centroidNorms, panels, k }, columns) {
  const out = machine.dirty(Uint16Array, k * boundCount(k));
  const scratch = machine.dirty(Uint8Array, screenedScratchBytes(k));
  const args = { codes: centroidCodes, norms: centroidNorms, panels, k, columns, out, scratch };
  machine.call("gridSeparations", machine.counted(k), args);
  return out;
}

/** Most rows lie outside the first ball, some outside the second, and the last is too coarse to help. */
const RADII = [0.5, 9, 30, 1e5];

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
  it("encodeRows and encodeCentroids round to the grid, and gridSeparations bounds distances on it", () =>
    atEveryTail(layout, (shape) => {
      const { rows, count, columns } = shape;
      if (count > 40) return;
      const [radius, length] = [6, codeLength(columns)];
      const { ball, codes, norms } = onGrid(shape, radius);
      const grid = rows.map((row) => {
        const offsets = row.map((x) => x - 0.1);
        const reach = Math.max(radius, Math.hypot(...offsets));
        return offsets.map((x) => Math.round((22000 * x) / reach));
      });
      grid.forEach((steps, i) => {
        const stored = new Int16Array(codes.buffer, codes.byteOffset + 4 * i * length, 2 * length);
        expectClose(
          stored,
          Array.from(stored, (_, j) => steps[j] ?? 0),
          0,
        );
        expect(norms[i]).toBe(dot(steps, steps));
      });
      const own = centroidsOnGrid(rows, ball);
      expect([own.centroidCodes, own.centroidNorms]).toEqual([codes, norms]);

      const width = boundCount(count);
      const slack = Math.ceil(Math.sqrt(columns)) + 2;
      const errors = Array.from(separationsOf(own, columns), (bound, at) => {
        const [i, c] = [Math.floor(at / width), at % width];
        if (c === i || c >= count) return bound - 65535;
        return bound - Math.max(0, Math.sqrt(squared(grid[i], grid[c])) - slack);
      });
      expect(Math.max(...errors.map(Math.abs))).toBeLessThan(0.51);
    }));

  it.each(RADII)(
    "assignScreened and sumMoves follow the scalar labels in a ball of radius %d",
    (radius) =>
      atEveryTail(layout, (shape) => {
        const { rows, columns, k, count, random, weights, chunk } = shape;
        const state = {
          ...onGrid(shape, radius),
          labels: machine.dirty(Int32Array, count),
          previous: machine.dirty(Int32Array, count),
          upper: machine.dirty(Float32Array, count),
          lower: count % 3 ? machine.dirty(Int32Array, count * boundWords(k)) : undefined,
          scratch: machine.dirty(Uint8Array, screenedScratchBytes(k)),
        };
        let { centres, drifts } = shape;
        for (const step of [0.02, 2, 0.3, 0]) {
          const own = centroidsOnGrid(centres, state.ball);
          const separations = state.lower ? undefined : separationsOf(own, columns);
          const [before, changed] = [[...state.labels], zeros(1)];
          machine.call("assignScreened", chunk, { ...state, ...own, drifts, separations, changed });
          const after = nearest(rows, centres);
          expect([...state.labels]).toEqual(after);
          expect(changed[0]).toBe(before.filter((label, i) => label !== after[i]).length);
          if (drifts) {
            const totals = zeros(k * (columns + 3));
            machine.call("sumMoves", chunk, {
              ...state,
              ...own,
              weights,
              totals,
              scratch: shape.scratch,
            });
            const [old, now] = [before, after].map((labels) =>
              totalsOf(rows, centres, labels, weights),
            );
            expectClose(
              totals,
              now.map((total, at) => total - old[at]),
              1e-10,
            );
          }

          const moved = nudge(centres, random, step);
          drifts = f64(moved.map((centre, c) => Math.sqrt(squared(centre, centres[c]))));
          centres = moved;
        }
      }),
  );

  it.each(RADII)(
    "assignGridded gives the scalar labels and true bounds in a ball of radius %d",
    (radius) => {
      const [unsure, all] = [[], []];
      atEveryTail(layout, (shape) => {
        const { rows, columns, k, count, random, weights, chunk, scratch } = shape;
        if (k < 2) return;
        const state = {
          ...onGrid(shape, radius),
          weights,
          scratch,
          labels: machine.dirty(Int32Array, count),
          upper: machine.dirty(Float32Array, count),
          lower: machine.dirty(Float32Array, count),
          gridScratch: machine.dirty(Uint8Array, gridSieveBytes(k, columns)),
          unsure: zeros(1),
        };
        let { centres, drifts } = shape;
        for (const step of [0.05, 2, 0]) {
          const [before, changed, totals] = [[...state.labels], zeros(1), zeros(k * (columns + 3))];
          const args = { drifts, movesOnly: drifts ? 1 : 0, changed, totals };
          machine.call("assignGridded", chunk, {
            ...state,
            ...centroidsOnGrid(centres, state.ball),
            ...args,
          });
          const after = nearest(rows, centres);
          expect([...state.labels]).toEqual(after);
          expect(changed[0]).toBe(before.filter((label, i) => label !== after[i]).length);
          const old = drifts && totalsOf(rows, centres, before, weights);
          const now = totalsOf(rows, centres, after, weights);
          expectClose(
            totals,
            now.map((total, at) => total - (old?.[at] ?? 0)),
            1e-10,
          );
          const holds = rows.every((row, i) =>
            centres.every((centre, c) => {
              const distance = Math.sqrt(squared(row, centre));
              return c === after[i] ? distance <= state.upper[i] : distance >= state.lower[i];
            }),
          );
          expect(holds).toBe(true);

          const moved = nudge(centres, random, step);
          const own = moved.map((centre, c) => 1.000001 * Math.sqrt(squared(centre, centres[c])));
          drifts = machine.put(Float32Array.from([...own, ...own.map(() => Math.max(...own))]));
          centres = moved;
        }
        unsure.push(state.unsure[0]);
        all.push(count);
      });
      // A ball that fits leaves few rows to the scan.
      if (radius === 30) expect(sum(unsure) / sum(all)).toBeLessThan(0.05);
    },
  );

  it.each(RADII)("tryScreened gives the scalar potentials in a ball of radius %d", (radius) =>
    atEveryTail(layout, (shape) => {
      const { rows, centres, columns, k, count, random, weights, chunk } = shape;
      const [potentials, total] = [machine.dirty(Float64Array, count), zeros(1)];
      const labels = i32(nearest(rows, centres));
      weights[0] = 0;
      machine.call("labelledPotentials", chunk, {
        seeds: f64(centres),
        labels,
        weights,
        potentials,
        total,
      });
      const now = rows.map((row, i) => weights[i] * squared(row, centres[labels[i]]));
      expectClose([...potentials, ...total], [...now, sum(now)]);

      const candidates = random.rows(Math.min(k, 8), columns);
      const [marks, remaining] = [machine.dirty(Uint8Array, count), zeros(candidates.length)];
      machine.call("tryScreened", chunk, {
        ...onGrid(shape, radius),
        candidates: f64(candidates),
        k: candidates.length,
        weights,
        potentials,
        marks,
        remaining,
        scratch: machine.dirty(Uint8Array, candidateScratchBytes(columns)),
      });
      const offers = candidates.map((seed) =>
        rows.map((row, i) => weights[i] * squared(row, seed)),
      );
      expectClose(
        remaining,
        offers.map((offer) => sum(offer.map((x, i) => Math.min(x, now[i])))),
      );
      expect([...marks]).toEqual(
        now.map((x, i) => sum(offers.map((offer, c) => (offer[i] < x) << c))),
      );
    }),
  );
});

it("cheapestMerges gives each mean's partner of least Ward cost", () =>
  atEveryTail({ sparse: false, single: false }, ({ centres: narrow, columns, k, random }) => {
    // Beyond 64 columns a partner can be ruled out early.
    const centres = columns % 2 ? narrow : random.rows(k, 9 * columns + 1);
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
