import {
  expectError,
  expectSamePartition,
  graphAt,
  pointsAt,
  threeGroups,
} from "@shoal/conformance";
import { FU_CROSSING, Random, asRows, blobs, fuBatch } from "@shoal/generators";
import { nmi } from "@shoal/metrics";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Affect } from "../src/index.js";
import { DenseAffect } from "./dense.js";

const dot = (a, b) => a.reduce((sum, x, j) => sum + x * b[j], 0);

/** Each gives a snapshot of these ids, and the similarity of any two objects. */
const SERIES = {
  points(random, columns) {
    const last = new Map();
    return (ids) => {
      for (const id of ids)
        last.set(
          id,
          Array.from({ length: columns }, (_, j) => random.normal(3 * ((id + j) % 3))),
        );
      return [
        { ids, points: ids.map((id) => last.get(id)) },
        (a, b) => dot(last.get(a), last.get(b)),
      ];
    };
  },
  graph: (random) => (ids) => {
    const edges = ids.flatMap((a) =>
      ids.filter((b) => a <= b && random.uniform() < 0.3).map((b) => [a, b, 1 + random.below(4)]),
    );
    return [
      { edges, nodes: ids },
      (a, b) =>
        edges.find((edge) => edge[0] === Math.min(a, b) && edge[1] === Math.max(a, b))?.[2] ?? 0,
    ];
  },
};

function someOf(count, random) {
  const ids = [...new Array(count).keys()].filter((id) => id < 3 || random.uniform() < 0.75);
  return ids
    .map((id) => [random.uniform(), id])
    .sort(([a], [b]) => a - b)
    .map(([, id]) => id);
}

describe.each(Object.keys(SERIES))("on %s, with objects entering and leaving", (kind) => {
  const problem = fc.record({
    count: fc.integer({ min: 5, max: 24 }),
    columns: fc.integer({ min: 1, max: 6 }),
    memory: fc.nat(3),
    seed: fc.nat(),
  });
  const spy = () => {
    const seen = {};
    return [seen, (smoothed) => Object.assign(seen, smoothed).ids.map((id) => id % 3)];
  };

  it("α and Ψ equal those of the dense version to 1e-8", () =>
    fc.assert(
      fc.asyncProperty(problem, async ({ count, columns, memory, seed }) => {
        const random = new Random(seed);
        const next = SERIES[kind](random, columns);
        const [seen, method] = spy();
        const [model, dense] = [
          new Affect({ k: 3, forgetting: "adaptive", memory, method }),
          new DenseAffect(memory),
        ];
        for (let step = 0; step < 7; step++) {
          const ids = someOf(count, random);
          const [snapshot, similarity] = next(ids);
          const { forgettingFactor } = await model.step(snapshot);
          expect(
            Math.abs(forgettingFactor - dense.step(ids, similarity, (id) => id % 3)),
          ).toBeLessThan(1e-8);
          expect(seen.ids.toSorted()).toEqual([...dense.absences.keys()].sort());
          const gaps = seen.ids.flatMap((a, i) =>
            seen.ids.map((b, j) => Math.abs(seen.similarity(i, j) - dense.at(a, b))),
          );
          expect(Math.max(...gaps)).toBeLessThan(1e-8);
        }
      }),
      { seed: 1, numRuns: 30 },
    ));

  it.each([
    ["flat", [1, 1, 1]],
    ["linear", [3, 2, 1]],
    ["quadratic", [9, 4, 1]],
    [
      [5, 0, 2],
      [5, 0, 2],
    ],
  ])("the filter %j weighs the steps %j", async (forgetting, weights) => {
    const random = new Random(1);
    const [seen, method] = spy();
    const model = new Affect({ k: 3, forgetting, filterLength: 3, method });
    const steps = [];
    for (let step = 0; step < 5; step++) {
      const ids = someOf(12, random);
      const [snapshot, similarity] = SERIES[kind](random, 2)(ids);
      steps.unshift({ ids, similarity });
      await model.step(snapshot);
      const used = weights.slice(0, steps.length);
      const valueAt = (age, a, b) =>
        steps[steps[age].ids.includes(a) && steps[age].ids.includes(b) ? age : 0].similarity(a, b);
      const expected = (a, b) =>
        dot(
          used,
          used.map((_, age) => valueAt(age, a, b)),
        ) / used.reduce((x, y) => x + y);
      expect(
        Math.max(
          ...ids.flatMap((a, i) =>
            ids.map((b, j) => Math.abs(seen.similarity(i, j) - expected(a, b))),
          ),
        ),
      ).toBeLessThan(1e-9);
    }
  });
});

it("reaches a mean NMI of 0.95 on the data of Fu's table 5.2, where the thesis has 0.88", async () => {
  const model = new Affect({ k: 3 });
  let mean = 0;
  for (const batch of FU_CROSSING.keys()) {
    const { points, truth } = fuBatch(FU_CROSSING, batch, 3000);
    mean += nmi(truth, (await model.step({ points })).labels) / FU_CROSSING.length;
  }
  expect(mean).toBeGreaterThan(0.95);
});

it.each([
  ["points", pointsAt, {}],
  ["points, by spectrum", pointsAt, { method: "spectral" }],
  ["points, on a neighbour graph", pointsAt, { affinity: "gaussian", neighbours: 5 }],
  [
    "points far from the origin",
    (step) => ({
      ...pointsAt(step),
      points: pointsAt(step).points.map((row) => row.map((x) => x + 1e9)),
    }),
    {},
  ],
  ["points, choosing k", pointsAt, { k: undefined, maxClusters: 6 }],
  ["graphs", graphAt, {}],
  ["graphs, by k-means", graphAt, { method: "kmeans" }],
  ["graphs, choosing k", graphAt, { k: undefined, maxClusters: 6 }],
  ["graphs, with a fixed α", graphAt, { forgetting: 0.4 }],
])("keeps each cluster's label on %s", async (_, snapshotAt, options) => {
  const model = new Affect({ k: 3, ...options });
  const [truth, found] = [[], []];
  for (let step = 0; step < 6; step++) {
    const { ids, labels, events, snapshotQuality, temporalQuality, forgettingFactor } =
      await model.step(snapshotAt(step));
    truth.push(...ids.map((id) => id % 3));
    found.push(...labels);
    expect(events.length).toBe(step === 0 ? 3 : 0);
    expect([snapshotQuality > 0.5, temporalQuality > 0.5, forgettingFactor > 0]).toEqual([
      true,
      step > 0,
      step > 0,
    ]);
  }
  expectSamePartition(found, truth);
});

it("tells of a merge and a split as k changes", async () => {
  const at = (places) => ({ points: blobs({ rows: 90, centres: places.map((x) => [x]) }).points });
  const model = new Affect({ k: 3 });
  const { labels } = await model.step(at([0, 20, 90]));
  expect((await model.step(at([0, 20, 90]), { k: 2 })).events).toMatchObject([
    { type: "merged", from: [labels[0], labels[1]] },
  ]);
  expect((await model.step(at([0, 20, 90]))).events).toMatchObject([
    { type: "split", into: expect.arrayContaining([3]) },
  ]);
});

it("remembers a node that returns with one misleading edge, unless memory is 0", async () => {
  const { edges } = threeGroups(60);
  const without = edges.filter(([a, b]) => a !== 0 && b !== 0);
  for (const [memory, companion] of [
    [undefined, 3],
    [0, 1],
  ]) {
    const model = new Affect({ k: 3, memory, forgetting: 0.5 });
    await model.step({ edges });
    await model.step({ edges: without });
    const { ids, labels } = await model.step({ edges: [...without, [0, 1]] });
    expect(labels[ids.indexOf(0)]).toBe(labels[ids.indexOf(companion)]);
  }
});

it("goes on after a step with too few objects, or none", async () => {
  const model = new Affect({ k: 3, memory: 0 });
  await model.step(graphAt(0));
  expect((await model.step({ edges: [[1, 2]] })).labels.length).toBe(2);
  expect((await model.step({ edges: [] })).k).toBe(0);
  expect((await model.step(graphAt(1))).k).toBe(3);
});

it("keeps a bounded state over many steps", async () => {
  const model = new Affect({ k: 3, forgetting: 0.9, maxRank: 12 });
  const sizes = [];
  for (let step = 0; step < 25; step++) {
    await model.step({ points: asRows(fuBatch(FU_CROSSING, 0, 300, step).points) });
    sizes.push((await model.save()).length);
  }
  expect(sizes[24] / sizes[4]).toBeLessThan(1.01);
});

it("needs a method of the caller's own again on loading", async () => {
  const method = ({ size }) => new Array(size).fill("all");
  const model = new Affect({ k: 3, method });
  await model.step(pointsAt(0));
  const bytes = await model.save();
  await expectError(() => Affect.load(bytes), "INVALID_OPTION", /method is required/);
  expect((await Affect.load(bytes, { method }).step(pointsAt(1))).k).toBe(1);
});

it("refuses snapshots that do not fit the earlier ones", async () => {
  const model = new Affect({ k: 3 });
  await model.step(pointsAt(0));
  await expectError(() => model.step(graphAt(1)), "INVALID_INPUT", /points, but this is a graph/);
  await expectError(() => model.step({ points: pointsAt(1).points }), "INVALID_INPUT", /no ids/);
});
