import { describe, expect, it } from "vitest";
import {
  LEAF_SCRATCH_BYTES,
  coreScratchBytes,
  leafCount,
  packCentroids,
  tileScratchBytes,
} from "../src/index.js";
import { LAYOUTS, Machine, numbers, range, squared } from "./machine.js";
import { treeOf } from "./tree.js";

const machine = new Machine();
const f64 = (values) => machine.put(Float64Array.from(values));
const i32 = (values) => machine.put(Int32Array.from(values));
const leastOf = (labels) => labels.filter((label) => label >= 0).sort((a, b) => a - b)[0] ?? -1;

describe.each(range(1, 6))("on a k-d tree of %i columns", (columns) => {
  const random = numbers(columns);
  const size = 21 * columns + 4;
  const source = random.rows(size, columns).map((row) => row.map(Math.round));
  const { order, nodes } = treeOf(machine, source, columns);
  const points = Array.from(order, (row) => source[row]);
  const leaves = leafCount(size);
  const scratch = machine.dirty(Uint8Array, LEAF_SCRATCH_BYTES);
  const reaches = [0, columns, 4 * columns, 30 * columns, 1e9];
  const within = (reach) =>
    points.map((a) => [...points.keys()].filter((i) => squared(a, points[i]) <= reach));

  it("countWithin counts up to the cap", () => {
    const counts = machine.dirty(Int32Array, 16 * leaves);
    for (const reach of reaches) {
      for (const cap of [3, size]) {
        machine.call("countWithin", machine.counted(leaves), {
          nodes,
          reach,
          cap,
          counts,
          scratch,
        });
        expect([...counts.subarray(0, size)]).toEqual(
          within(reach).map(({ length }) => Math.min(cap, length)),
        );
      }
    }
  });

  it("labelBorders gives the least label within reach", () => {
    const coreLabels = i32(points.map(() => Math.max(-1, random.below(8) - 4)));
    const labels = machine.dirty(Int32Array, 16 * leaves);
    for (const reach of reaches) {
      machine.call("labelBorders", machine.counted(leaves), {
        nodes,
        reach,
        coreLabels,
        labels,
        scratch,
      });
      expect([...labels.subarray(0, size)]).toEqual(
        within(reach).map((near, i) =>
          coreLabels[i] >= 0 ? coreLabels[i] : leastOf(near.map((j) => coreLabels[j])),
        ),
      );
    }
  });

  it("linkCores joins the core points within reach, over several calls", () => {
    const alone = points.map((_, i) => (random.below(3) === 0 || i >> 4 === 2 ? -1 : i));
    for (const reach of reaches) {
      const [parents, nodeSets, next] = [
        i32(alone),
        machine.dirty(Int32Array, 2 * leaves),
        f64([0]),
      ];
      while (next[0] < leaves)
        machine.call("linkCores", machine.counted(1), {
          nodes,
          reach,
          first: next[0],
          tests: 20,
          parents,
          nodeSets,
          next,
          scratch,
        });
      parents.forEach((parent, i) => (parents[i] = parent < 0 ? -1 : parents[parent]));
      const near = within(reach);
      let expected = alone;
      for (let round = 0; round < 30; round++)
        expected = expected.map((root, i, roots) =>
          root < 0 ? -1 : leastOf(near[i].map((j) => roots[j])),
        );
      expect([...parents]).toEqual(expected);
    }
  });

  it("coreDistances counts each point as often as its weight", () => {
    for (const [minPoints, stride, weights] of [
      [1, 1],
      [20, 3],
      [7, 1, i32(points.map(() => 1 + random.below(9)))],
    ]) {
      const cores = machine.dirty(Float64Array, Math.ceil(size / stride));
      const scratch = machine.dirty(Uint8Array, coreScratchBytes(minPoints));
      machine.call("coreDistances", machine.counted(cores.length), {
        nodes,
        weights,
        minPoints,
        stride,
        cores,
        scratch,
      });
      const sorted = (a) =>
        points
          .flatMap((b, i) => Array(weights?.[i] ?? 1).fill(squared(a, b)))
          .sort((x, y) => x - y);
      expect([...cores]).toEqual(
        points.filter((_, i) => i % stride === 0).map((a) => sorted(a)[minPoints - 1]),
      );
    }
  });
});

it.each(LAYOUTS)(
  "scanWithin adds up the values within reach, or keeps the least, on rows that are %o",
  (layout) => {
    for (const columns of range(1, 9)) {
      const random = numbers(columns);
      const [rows, references] = [
        random.rows(columns + 9, columns),
        random.rows(columns + 4, columns),
      ];
      const [values, reach, shape] = [
        references.map(() => random.below(9)),
        9 * columns,
        { ...layout, columns },
      ];
      for (const least of [0, 1]) {
        const [wanted, results] = [i32(rows.map((_, row) => row % 4)), i32(rows.map(() => -least))];
        machine.call("scanWithin", machine.chunk(rows, layout), {
          references: f64(packCentroids(Float64Array.from(references.flat()), shape)),
          k: references.length,
          values: i32(values),
          reach,
          least,
          wanted,
          results,
          scratch: machine.dirty(Uint8Array, tileScratchBytes(references.length, shape)),
        });
        const near = rows.map((a, row) =>
          values.filter((_, c) => wanted[row] && squared(a, references[c]) <= reach),
        );
        expect([...results]).toEqual(
          near.map((found) => (least ? leastOf(found) : found.reduce((sum, x) => sum + x, 0))),
        );
      }
    }
  },
);
