import { describe, expect, it } from "vitest";
import {
  LEIDEN_ITERATION_WORDS,
  LEIDEN_REPORT,
  LEIDEN_COMMUNITY_WIDTH,
  LEIDEN_NODE_WIDTH,
  LEIDEN_PIECE_WIDTH,
} from "../src/index.js";
import { Machine, largestGap, numbers, range } from "./machine.js";

const sum = (values) => values.reduce((total, value) => total + value, 0);

/** Runs the three phases, or a `whole` iteration, on a random graph with loops, from random labels. */
function phases(size, budget, whole = false) {
  const [machine, random, all] = [new Machine(), numbers(size), range(0, size - 1)];
  const matrix = all.map(() => all.map(() => 0));
  for (let edge = 0; edge < 3 * size; edge++) {
    const [a, b] = [random.below(size), random.below(size)];
    matrix[a][b] = matrix[b][a] = 0.5 + random.next();
  }
  const masses = matrix.map(sum);
  const columns = matrix.map((row) => all.filter((other) => row[other] > 0));
  const start = all.map(() => random.below(Math.ceil(size / 3)));
  let stored = 0;
  const ints = (length) => machine.dirty(Int32Array, length);
  const floats = (length) => machine.dirty(Float64Array, length);
  const args = {
    ...{ size, budget, seed: 5, randomness: 0.01, baseline: 1 / sum(masses) },
    indptr: machine.put(Int32Array.from([0, ...columns.map((row) => (stored += row.length))])),
    indices: machine.put(Int32Array.from(columns.flat())),
    values: machine.put(Float64Array.from(matrix.flat().filter((value) => value > 0))),
    masses: machine.put(Float64Array.from(masses)),
    labels: machine.put(Int32Array.from(start)),
    nodes: floats(LEIDEN_NODE_WIDTH * size),
    communities: floats(LEIDEN_COMMUNITY_WIDTH * size),
    pieces: floats(LEIDEN_PIECE_WIDTH * size),
    ...{ order: ints(size), pieceOf: ints(size), lists: ints(4 * size), ahead: floats(size) },
    progress: machine.put(new Int32Array(LEIDEN_ITERATION_WORDS)),
    report: machine.put(new Float64Array(LEIDEN_REPORT.length)),
  };
  const chunk = machine.counted(1);
  const complete = (call) => {
    args.report.fill(0);
    while (!args.report[LEIDEN_REPORT.done]) call();
    return args.report[LEIDEN_REPORT.count];
  };
  if (whole) {
    Object.assign(args, {
      ...{ coarseIndptr: ints(2 * size + 2), coarseIndices: ints(2 * stored) },
      ...{ coarseValues: floats(2 * stored), coarseMasses: floats(2 * size) },
      ...{ coarseLabels: ints(2 * size), loops: floats(size), places: ints(size) },
    });
    const k = complete(() => machine.call("leidenIterate", chunk, args));
    return { ...args, all, matrix, start, k };
  }
  const moves = complete(() => machine.call("leidenMove", chunk, args));
  const count = size - complete(() => machine.call("leidenRefine", chunk, args));
  const founders = [...args.pieceOf];
  Object.assign(args, {
    ...{ count, originals: size, isOriginal: 1, places: ints(size), sums: floats(count) },
    ...{ nextIndptr: ints(count + 1), nextIndices: ints(stored), nextValues: floats(stored) },
    ...{ nextMasses: floats(count), nextLabels: ints(count), loops: floats(count) },
  });
  const entries = complete(() => machine.call("leidenAggregate", chunk, args));
  return { ...args, all, matrix, start, moves, founders, entries };
}

function qualityOf({ all, matrix, masses, baseline }, labels) {
  const pair = (i, j) =>
    labels[i] === labels[j] ? matrix[i][j] - baseline * masses[i] * masses[j] : 0;
  return sum(all.flatMap((i) => all.map((j) => pair(i, j))));
}

describe.each([1, 2, 15, 16, 17, 70])("on %i nodes", (size) => {
  const run = phases(size, 1e6);
  const { all, matrix, labels, founders, places, count } = run;

  it("leidenMove raises the objective, and leaves each node's links to its community", () => {
    expect(Math.sign(qualityOf(run, labels) - qualityOf(run, run.start))).toBe(
      Math.sign(run.moves),
    );
    if (size > 2) expect(run.moves).toBeGreaterThan(0);
    expect(run.order.toSorted()).toEqual(Int32Array.from(all));
    const inside = all.map((i) =>
      sum(all.map((j) => (j !== i && labels[j] === labels[i] ? matrix[i][j] : 0))),
    );
    const kept = all.map((node) => run.nodes[LEIDEN_NODE_WIDTH * node + 1]);
    expect(largestGap(kept, inside)).toBeLessThan(1e-12);
  });

  it("leidenRefine grows connected pieces within the communities", () => {
    expect(new Set(founders).size).toBe(count);
    expect(qualityOf(run, founders) > qualityOf(run, all)).toBe(count < size);
    if (size > 2) expect(count).toBeLessThan(0.7 * size);
    const reached = new Set(founders);
    for (const i of reached)
      for (const j of all) if (matrix[i][j] > 0 && founders[j] === founders[i]) reached.add(j);
    expect(reached.size).toBe(size);
    expect(founders.map((founder) => labels[founder])).toEqual([...labels]);
  });

  it("leidenAggregate adds up the links and masses of the pieces", () => {
    const expected = new Float64Array(count * count);
    const [found, masses] = [expected.slice(), new Float64Array(count)];
    for (const i of all) {
      masses[places[i]] += run.masses[i];
      for (const j of all) {
        expected[places[i] * count + places[j]] += matrix[i][j];
        if ((places[i] === places[j]) !== (founders[i] === founders[j]))
          expect.fail("pieces differ");
        if ((run.nextLabels[places[i]] === run.nextLabels[places[j]]) !== (labels[i] === labels[j]))
          expect.fail("communities differ");
      }
    }
    for (let piece = 0; piece < count; piece++) {
      for (let at = run.nextIndptr[piece]; at < run.nextIndptr[piece + 1]; at++)
        found[piece * count + run.nextIndices[at]] = run.nextValues[at];
      expect(run.loops[piece]).toBe(found[piece * count + piece]);
    }
    expect(run.entries).toBe(expected.filter((value) => value > 0).length);
    expect(largestGap(found, expected) + largestGap(run.nextMasses, masses)).toBeLessThan(1e-12);
  });

  it("leidenIterate ends with the sums of communities that beat the moves alone, in any slices", () => {
    const { k, places, loops, coarseMasses, report, progress } = phases(size, 1e6, true);
    const totals = coarseMasses.subarray(report[LEIDEN_REPORT.half] * size);
    const reported = sum(range(0, k - 1).map((c) => loops[c] - run.baseline * totals[c] ** 2));
    expect(new Set(places).size).toBe(k);
    expect(reported).toBeCloseTo(qualityOf(run, places), 9);
    expect(reported).toBeGreaterThanOrEqual(qualityOf(run, labels) - 1e-9);
    expect(progress.some(Boolean)).toBe(false);
    expect(phases(size, 7, true).places).toEqual(places);
  });

  it.each([1, 23])("gives the same bits in slices of %i steps", (budget) => {
    const sliced = phases(size, budget);
    for (const name of ["labels", "places", "nextIndptr", "nextIndices", "nextValues", "moves"])
      expect(sliced[name]).toEqual(run[name]);
  });
});
